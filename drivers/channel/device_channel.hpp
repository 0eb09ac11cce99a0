// Lets a script address a DEVICE like any node. A line reaches its command() as the first word and
// a list of the values after it, and what that returns is the reply.
#pragma once

#include <map>

#include "drivers/channel/channel.hpp"
#include "drivers/channel/traffic.hpp"
#include "vm/events/timers.hpp"

namespace tactus {

class Device;

class DeviceChannel final : public Channel {
 public:
  DeviceChannel(Device& device, Timers& timers, const TrafficObserver& traffic)
      : device_(device), timers_(timers), traffic_(traffic) {}

  void submit(QueuedCommand command) override {
    request(command.text, std::move(command.envelope), 0);
  }
  void ask(std::uint64_t id, Question question) override;
  void abandon(std::uint64_t id) override;
  [[nodiscard]] std::string whyFull() const override;
  [[nodiscard]] bool isCongested() const override;

 private:
  struct Pending {
    Pending(std::uint64_t key, Question asked, Timers& timers)
        : id(key), question(std::move(asked)), timer(timers) {}

    std::uint64_t id;
    Question question;
    Timer timer;
  };

  void request(const std::string& line, Envelope envelope, std::uint64_t serial);
  void answer(std::uint64_t serial, const Answer& answer);

  Device& device_;
  Timers& timers_;
  const TrafficObserver& traffic_;
  std::map<std::uint64_t, Pending> pending_;
  std::uint64_t serial_ = 0;
};

}  // namespace tactus
