// Keeps a transport open: connects on first use, retries, and reports losses.
#pragma once

#include <deque>
#include <memory>
#include <string>
#include <vector>

#include "base/diagnostics/diagnostic.hpp"
#include "drivers/channel/link_log.hpp"
#include "drivers/transport/transport.hpp"
#include "vm/events/timers.hpp"
#include "vm/tasks/withdrawal.hpp"

namespace tactus::drivers {

class Connection final : private Transport::Listener {
 public:
  class User {
   public:
    virtual ~User() = default;
    virtual void connected() = 0;
    virtual void received(std::string_view bytes) = 0;
    virtual void disconnected() = 0;
    virtual void mayProceed() = 0;
  };

  Connection(std::unique_ptr<Transport> transport, vm::Timers& timers, const LinkLog& log,
             User& user);

  // Connects now, unless that is done or under way.
  void want();
  [[nodiscard]] bool isOpen() const { return state_ == State::Open; }
  [[nodiscard]] bool isEnded() const { return state_ == State::Ended; }
  // The last attempt failed, or the connection was lost and isn't back.
  [[nodiscard]] bool isDown() const { return !problem_.empty(); }
  // Nothing suggests that a message would have to wait long.
  [[nodiscard]] bool isHealthy() const;
  [[nodiscard]] std::string problem() const;

  void drain() { transport_->drain(); }
  // As drain(), but also hands over all that has piled up while reading was paused.
  void drainHeldBack();
  void pauseReading(bool paused) { transport_->pauseReading(paused); }
  std::size_t write(std::string_view bytes);
  // Commands are remembered until a reply shows that the instrument has read them.
  void commandWritten(const std::string& command, std::size_t bytes, const vm::Author& author);
  // Drops the connection if commands are stuck in it, as behind a pulled cable, and the order takes
  // all of them.
  void recall(const vm::Withdrawal& order);
  void replyArrived() { unconfirmed_.clear(); }
  [[nodiscard]] bool hasUnconfirmed() const { return !unconfirmed_.empty(); }

  // replace() and end() let the peer work off what it has got, for up to `patience`, before
  // closing.
  void replace(Nanoseconds patience);
  void end(Nanoseconds patience);
  // Commands that were written, but had not arrived when the connection was ended.
  [[nodiscard]] const std::vector<std::string>& undelivered() const { return undelivered_; }
  // Commands that had not arrived when an earlier connection was lost.
  [[nodiscard]] const std::vector<std::string>& lost() const { return lost_; }

 private:
  enum class State : std::uint8_t { Closed, Opening, Open, Closing, Ended };
  struct Written {
    std::string command;
    std::size_t begin;  // these two count all bytes that have been written
    std::size_t end;
    Nanoseconds time;
    vm::Author author;
  };

  void opened() override;
  void received(std::string_view bytes) override;
  void writable() override;
  void closed(const std::string& reason, std::size_t unacknowledged) override;

  void open();
  void beginClosing(Nanoseconds patience);
  void giveUp(const std::string& reason);
  void reportUnconfirmed(std::size_t unacknowledged, bool wasOpen);

  std::unique_ptr<Transport> transport_;
  vm::Timers& timers_;
  const LinkLog& log_;
  User& user_;
  vm::Timer timer_;
  State state_ = State::Closed;
  Nanoseconds since_ = 0;  // when the last attempt to connect began
  Nanoseconds retryDelay_ = 0;
  std::string problem_;
  std::size_t receivedBytes_ = 0;
  bool retrying_ = false;
  bool stalled_ = false;
  bool ending_ = false;
  std::size_t bytesWritten_ = 0;
  std::deque<Written> unconfirmed_;
  std::vector<std::string> lost_;
  std::vector<std::string> undelivered_;
};

}  // namespace tactus::drivers
