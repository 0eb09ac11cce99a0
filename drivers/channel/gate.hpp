// Keeps messages back from a channel until a journal knows of them. A run that goes on from the
// journal can then never make a command again that has already gone out.
#pragma once

#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "drivers/channel/channel.hpp"

namespace tactus::drivers {

// Counts the commands of one channel from the start of the run. It is kept in the journal's ledger,
// which outlasts a crash.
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

  // The commands from number `written` on. One that was withdrawn keeps its number, and is empty.
  [[nodiscard]] const std::deque<std::string>& unwritten() const { return unwritten_; }
  [[nodiscard]] const std::deque<vm::Author>& authors() const { return authors_; }
  [[nodiscard]] bool isWaiting() const { return !waiting_.empty() || hasWithdrawn_; }
  // Marks all messages so far as held by the journal record that is about to be written. The next
  // open() lets them through.
  void seal() {
    sealed_ = waiting_.size();
    hasWithdrawn_ = false;
  }
  void open();

  void submit(QueuedCommand command) override;
  std::vector<QueuedCommand> withdraw(const vm::Withdrawal& order) override;
  void ask(QuestionId id, Question question) override;
  void abandon(QuestionId id) override;
  [[nodiscard]] std::string whyFull() const override { return inner_.whyFull(); }
  [[nodiscard]] bool isCongested() const override {
    return waiting_.size() >= congestion || inner_.isCongested();
  }
  void whenUncongested(std::function<void()> callback) override;

 private:
  struct Message {
    QueuedCommand command;
    std::optional<QuestionId> id;
    std::optional<Question> question;
  };

  void countWritten();
  void countWithdrawnAsWritten();

  Channel& inner_;
  DeliveryCount& count_;
  std::deque<Message> waiting_;
  std::size_t sealed_ = 0;
  std::deque<std::string> unwritten_;
  std::deque<vm::Author> authors_;  // of the unwritten commands
  std::size_t released_ = 0;        // how many of them have been let through
  bool hasWithdrawn_ = false;
};

}  // namespace tactus::drivers
