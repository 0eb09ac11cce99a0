#include "drivers/sim/sim_transport.hpp"

#include <algorithm>

#include "drivers/sim/conversation.hpp"

namespace tactus::drivers::sim {
namespace {

// The longest that a message without a `?` can take to be answered.
Nanoseconds slowestUnaskedReply(const Definition& definition) {
  Nanoseconds slowest = definition.commandError ? definition.delay : 0;
  const auto consider = [&](const Response& response, bool canFail) {
    if (response.text || canFail)
      slowest = std::max(slowest, response.delay.value_or(definition.delay));
  };
  for (const Component& component : definition.components) {
    for (const Dialogue& dialogue : component.dialogues) {
      if (dialogue.question.find('?') == std::string::npos) consider(dialogue.response, false);
    }
    for (const Property& property : component.properties) {
      if (property.setter) consider(property.setter->response, property.setter->error.has_value());
    }
  }
  // A moment more, so that the reply comes before the listening ends.
  return slowest > 0 ? slowest + microsecond : 0;
}

class SimTransport final : public Transport {
 public:
  SimTransport(Definition definition, vm::Timers& timers)
      : instrument_(std::move(definition)), timers_(timers) {}

  [[nodiscard]] Traits traits() const override {
    const Definition& definition = instrument_.definition();
    return {.simulated = true,
            .replyWindow = slowestUnaskedReply(definition),
            .terminator = definition.terminator,
            .replyTerminator = definition.replyTerminator};
  }

  void open(Listener& listener) override {
    listener_ = &listener;
    conversation_ = std::make_unique<Conversation>(instrument_, timers_, [this] { drain(); });
    listener.opened();
  }

  std::size_t write(std::string_view bytes) override {
    conversation_->receive(bytes);
    return bytes.size();
  }

  void drain() override {
    if (const std::string output = conversation_ ? conversation_->takeOutput() : "";
        !output.empty())
      listener_->received(output);
    if (!conversation_ || !conversation_->isOver()) return;
    close();
    listener_->closed("the instrument closed the connection", 0);
  }

  void finishWriting() override {
    conversation_->endOfInput();
    drain();
  }

  [[nodiscard]] std::size_t unacknowledged() const override { return 0; }

  void close() override {
    if (conversation_) conversation_->abandon();
    conversation_.reset();
  }

 private:
  Instrument instrument_;
  vm::Timers& timers_;
  Listener* listener_ = nullptr;
  std::unique_ptr<Conversation> conversation_;
};

}  // namespace

std::unique_ptr<Transport> makeSimTransport(Definition definition, vm::Timers& timers) {
  return std::make_unique<SimTransport>(std::move(definition), timers);
}

}  // namespace tactus::drivers::sim
