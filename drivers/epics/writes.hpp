// Sends writes, and follows each until it is known what became of it.
#pragma once

#include <atomic>

#include "drivers/epics/pv.hpp"
#include "drivers/threaded/inner_host.hpp"

namespace tactus::drivers::epics {

// The server answers a plain write only to reject it. But it takes requests in order, so the answer
// to a read right behind the write shows that the write has arrived, and wasn't rejected.
class PlainWrites {
 public:
  explicit PlainWrites(InnerHost& host) : host_(host) {}

  // Throws a Failure if nothing was sent. Later failures go to the host.
  void send(Pv& pv, const Payload& payload, const std::string& command);
  void rejected(const std::string& name, int status);
  // Waits for what is still unconfirmed, and then gives it up.
  void finish();

 private:
  struct Write {
    std::string name;
    std::string command;
  };

  void confirm(std::uint64_t number, const char* doubt);

  InnerHost& host_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::uint64_t count_ = 0;
  std::map<std::uint64_t, Write> unconfirmed_;
  // The last command is kept for each PV, because a gateway may pass a rejection on after it has
  // answered the read.
  std::map<std::string, std::string> lastCommand_;
};

// Writes that are answered when their record has been processed, which can take as long as a
// motor's move. An IOC that gets a second such write on a channel takes nothing more from its
// client until the first has ended, so each has a channel to itself.
class AwaitedWrites {
 public:
  explicit AwaitedWrites(InnerHost& host) : host_(host) {}

  // A channel that no write is using.
  Pv& channelFor(const std::string& name);
  // Defers the reply to the current question.
  void send(Pv& channel, const Payload& payload);
  // An IOC keeps a write to a busy record for later, when it would undo a stop. Closing its channel
  // makes the IOC forget it.
  void cancelAbandoned();
  void clear() { channels_.clear(); }

 private:
  struct Channel {
    explicit Channel(const std::string& name) : pv(name) {}

    std::atomic<bool> isBusy = false;
    std::stop_token patience;
    InnerHost::Ticket ticket{};
    Pv pv;
  };

  void processed(Channel& channel, int status);
  void answer(Channel& channel, const std::optional<driver::Failure>& failure);

  InnerHost& host_;
  std::multimap<std::string, Channel> channels_;
};

}  // namespace tactus::drivers::epics
