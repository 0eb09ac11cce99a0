#include "drivers/channel/gate.hpp"

#include <algorithm>
#include <atomic>
#include <utility>

namespace tactus::drivers {

Gate::Gate(Channel& inner, DeliveryCount& count) : inner_(inner), count_(count) {
  inner_.observeDelivery([this](Delivery step) {
    if (step == Delivery::Beginning) {
      std::atomic_ref(count_.begun).store(count_.written + 1);
      return;
    }
    countWritten();
    countWithdrawnAsWritten();
  });
}

void Gate::countWritten() {
  std::atomic_ref(count_.begun).store(count_.written + 1);
  std::atomic_ref(count_.written).store(count_.begun);
  unwritten_.pop_front();
  authors_.pop_front();
  --released_;
}

// The ledger must never count a command that no record holds, so a withdrawn command too is counted
// only once it has been let through.
void Gate::countWithdrawnAsWritten() {
  while (released_ > 0 && unwritten_.front().empty()) countWritten();
}

void Gate::submit(QueuedCommand command) {
  unwritten_.push_back(command.text);
  authors_.push_back(command.envelope.author);
  waiting_.push_back({std::move(command)});
}

std::vector<QueuedCommand> Gate::withdraw(const vm::Withdrawal& order) {
  std::vector<QueuedCommand> taken = inner_.withdraw(order);
  // The channel has taken all that match, except perhaps the first, which may be on its way.
  for (std::size_t left = taken.size(), index = released_; left > 0 && index-- > 0;) {
    if (unwritten_[index].empty() || !order.takes(authors_[index])) continue;
    unwritten_[index].clear();
    --left;
  }
  std::size_t index = released_;
  for (Message& message : waiting_) {
    if (message.question) continue;
    std::string& recorded = unwritten_[index++];
    if (recorded.empty() || !order.takes(message.command.envelope.author)) continue;
    recorded.clear();
    taken.push_back(std::exchange(message.command, {}));
  }
  hasWithdrawn_ = hasWithdrawn_ || !taken.empty();
  countWithdrawnAsWritten();
  return taken;
}

void Gate::ask(QuestionId id, Question question) {
  waiting_.push_back({{}, id, std::move(question)});
}

void Gate::abandon(QuestionId id) {
  const auto found = std::find_if(waiting_.begin(), waiting_.end(),
                                  [id](const Message& message) { return message.id == id; });
  if (found == waiting_.end()) {
    inner_.abandon(id);
    return;
  }
  if (static_cast<std::size_t>(found - waiting_.begin()) < sealed_) --sealed_;
  waiting_.erase(found);
}

void Gate::open() {
  while (sealed_ > 0) {
    --sealed_;
    Message message = std::move(waiting_.front());
    waiting_.pop_front();
    if (message.question) {
      inner_.ask(*message.id, std::move(*message.question));
      continue;
    }
    ++released_;
    if (!message.command.text.empty()) inner_.submit(std::move(message.command));
    countWithdrawnAsWritten();
  }
  for (auto& callback : takeWaitingForRoom()) {
    if (isCongested()) {
      whenUncongested(std::move(callback));
    } else {
      callback();
    }
  }
}

void Gate::whenUncongested(std::function<void()> callback) {
  if (inner_.isCongested()) return inner_.whenUncongested(std::move(callback));
  Channel::whenUncongested(std::move(callback));
}

}  // namespace tactus::drivers
