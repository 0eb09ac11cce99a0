// Keeps messages back from a channel until a journal knows of them. A run that goes on from the
// journal can then never make a command again that has already gone out.
#pragma once

#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "drivers/channel.hpp"

namespace tactus {

// Commands of one channel, counted from the start of the run. It lives where a crash leaves it.
struct DeliveryCount {
  std::uint64_t begun = 0;
  std::uint64_t written = 0;
};

class Gate final : public Channel {
 public:
  Gate(Channel& inner, DeliveryCount& count);
  ~Gate() override { inner_.observeDelivery({}); }
  Gate(const Gate&) = delete;
  Gate& operator=(const Gate&) = delete;

  // The commands from number `written` on.
  [[nodiscard]] const std::deque<std::string>& unwritten() const { return unwritten_; }
  [[nodiscard]] bool isWaiting() const { return !waiting_.empty(); }
  // All that has come so far is in the record that is about to be written, and goes on open().
  void seal() { sealed_ = waiting_.size(); }
  void open();

  void send(std::string command) override;
  void ask(std::uint64_t id, Question question) override;
  void abandon(std::uint64_t id) override;
  [[nodiscard]] std::string whyFull() const override { return inner_.whyFull(); }
  [[nodiscard]] bool isCongested() const override {
    return waiting_.size() >= congestion || inner_.isCongested();
  }
  void whenUncongested(std::function<void()> callback) override;

 private:
  struct Message {
    std::string command;
    std::uint64_t id = 0;
    std::optional<Question> question;
  };

  Channel& inner_;
  std::deque<Message> waiting_;
  std::size_t sealed_ = 0;
  std::deque<std::string> unwritten_;
  std::vector<std::function<void()>> waitingForRoom_;
};

}  // namespace tactus
