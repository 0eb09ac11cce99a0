// Lets a script address a DEVICE like any node. A line reaches its command() as the first word and
// a list of the values after it, and what that returns is the reply.
#pragma once

#include <optional>

#include "drivers/channel/open_questions.hpp"
#include "drivers/channel/traffic.hpp"

namespace tactus::vm {
class Device;
}

namespace tactus::drivers {

class DeviceChannel final : public Channel {
 public:
  DeviceChannel(vm::Device& device, vm::Timers& timers, const TrafficObserver& traffic)
      : device_(device), traffic_(traffic), questions_(timers) {}

  void submit(QueuedCommand command) override {
    request(command.text, std::move(command.envelope), std::nullopt);
  }
  void ask(QuestionId id, Question question) override;
  void abandon(QuestionId id) override;
  [[nodiscard]] std::string whyFull() const override;
  [[nodiscard]] bool isCongested() const override;

 private:
  void request(const std::string& line, Envelope envelope, std::optional<QuestionId> id);
  void answer(QuestionId id, const Answer& answer);

  vm::Device& device_;
  const TrafficObserver& traffic_;
  OpenQuestions questions_;
};

}  // namespace tactus::drivers
