#include "drivers/channel/bridge.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/limits.hpp"
#include "base/scpi/node_command.hpp"
#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"
#include "vm/bytecode/archive.hpp"

namespace tactus {

void Bridge::setHandler(Handler* handler) {
  handler_ = handler;
  warned_ = warned_ && handler == nullptr;
  pump();
}

void Bridge::enqueue(Message message) {
  if (handler_ == nullptr && !std::exchange(warned_, true)) {
    reporter_.warn(
        fmt::format("{} is for a node without an address, and no COM handler is connected",
                    excerpt(message.text)),
        "commands wait until one is");
  }
  queue_.push_back(std::move(message));
  pump();
}

void Bridge::pump() {
  while (handler_ != nullptr && !queue_.empty() && handler_->canTakeLine()) {
    const Message message = std::move(queue_.front());
    queue_.pop_front();
    if (message.number == 0) tell(Delivery::Beginning);
    handler_->takeLine(message.text);
    if (message.number == 0) tell(Delivery::Written);
    message.envelope.end({});
  }
  offerRoom();
}

void Bridge::submit(QueuedCommand command) {
  enqueue({.text = ":" + command.text, .envelope = std::move(command.envelope)});
}

std::vector<QueuedCommand> Bridge::withdraw(const Withdrawal& order) {
  std::vector<QueuedCommand> taken;
  for (Message& message : std::exchange(queue_, {})) {
    if (message.number == 0 && order.takes(message.envelope.author)) {
      taken.push_back({message.text.substr(1), std::move(message.envelope)});
    } else {
      queue_.push_back(std::move(message));
    }
  }
  offerRoom();
  return taken;
}

void Bridge::ask(std::uint64_t id, Question question) {
  if (question.wantsBlock) {
    question.onAnswer({Answer::Kind::Unusable, "a block can't pass through the COM handler",
                       "give the node an address"});
    return;
  }
  const std::uint64_t number = ++lastNumber_;
  auto [node, command] = *splitNodeCommand(question.text);
  if (command.starts_with(':')) command.remove_prefix(1);
  std::string line = fmt::format(":{}:REPLYTO(\"{}:RESULT {}, %{}\"):{}", node, moduleName_, number,
                                 question.field, command);
  Pending& pending =
      pending_.try_emplace(number, id, std::move(question), loop_.realTimers()).first->second;
  pending.timer.after(pending.question.timeout, [this, number] {
    const Question late = takeBack(number);
    late.onAnswer({Answer::Kind::Missing,
                   handler_ == nullptr
                       ? "it has no address, and no COM handler is connected"
                       : fmt::format("timeout after {} s", formatNumber(toSeconds(late.timeout)))});
  });
  hold_.set(true);
  enqueue({std::move(line), number});
}

Question Bridge::takeBack(std::uint64_t number) {
  std::erase_if(queue_, [number](const Message& message) { return message.number == number; });
  Question question = std::move(pending_.extract(number).mapped().question);
  hold_.set(!pending_.empty());
  return question;
}

bool Bridge::result(std::uint64_t number, const std::string& value) {
  if (!pending_.contains(number)) return false;
  takeBack(number).onAnswer({.kind = Answer::Kind::Reply, .text = value, .isField = true});
  return true;
}

void Bridge::abandon(std::uint64_t id) {
  const auto found = std::find_if(pending_.begin(), pending_.end(),
                                  [id](const auto& entry) { return entry.second.id == id; });
  if (found != pending_.end()) takeBack(found->first);
}

// Questions that were waiting to go out got their numbers after the journal had been written.
void Bridge::archive(Archive& archive) {
  archive(lastNumber_);
  if (archive.isReading()) lastNumber_ += limits::tasks;
}

std::string Bridge::whyFull() const {
  if (queue_.size() < mostQueued) return {};
  return fmt::format("the limit of {} commands is waiting for a COM handler", mostQueued);
}

bool Bridge::isCongested() const { return handler_ != nullptr && queue_.size() >= congestion; }

std::vector<std::string> Bridge::undelivered() const {
  std::vector<std::string> commands;
  for (const Message& message : queue_) {
    if (message.number == 0) commands.push_back(message.text);
  }
  return commands;
}

}  // namespace tactus
