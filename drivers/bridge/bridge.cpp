#include "drivers/bridge/bridge.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/limits.hpp"
#include "base/scpi/node_command.hpp"
#include "base/text/strings.hpp"
#include "drivers/bridge/reply_to.hpp"
#include "vm/bytecode/archive.hpp"

namespace tactus::drivers {

void Bridge::setHandler(Handler* handler) {
  handler_ = handler;
  warned_ = warned_ && handler == nullptr;
  pump();
}

void Bridge::warnIfNoHandler(const std::string& text) {
  if (handler_ != nullptr || std::exchange(warned_, true)) return;
  reporter_.warn(fmt::format("{} is for a node without an address, and no COM handler is connected",
                             excerpt(':' + text)),
                 "commands wait until one is");
}

void Bridge::pump() {
  while (handler_ != nullptr && !queue_.empty() && handler_->canTakeLine()) {
    const QueuedMessage message = queue_.takeFirst();
    if (!message.isQuestion()) reportDelivery(Delivery::Beginning);
    handler_->takeLine(':' + message.text);
    if (!message.isQuestion()) reportDelivery(Delivery::Written);
    message.envelope.end({});
  }
  offerRoom();
}

void Bridge::submit(QueuedCommand command) {
  warnIfNoHandler(command.text);
  queue_.addCommand(std::move(command));
  pump();
}

std::vector<QueuedCommand> Bridge::withdraw(const vm::Withdrawal& order) {
  std::vector<QueuedCommand> taken = queue_.withdraw(order, false);
  offerRoom();
  return taken;
}

void Bridge::ask(QuestionId id, Question question) {
  if (question.wantsBlock) {
    question.onAnswer({Answer::Kind::Unusable, "a block can't pass through the COM handler",
                       "give the node an address"});
    return;
  }
  const std::uint64_t number = ++lastNumber_;
  auto [node, command] = *splitNodeCommand(question.text);
  if (command.starts_with(':')) command.remove_prefix(1);
  const std::string pattern = fmt::format("{}:RESULT {}, %{}", moduleName_, number, question.field);
  std::string line = fmt::format("{}:{}", node, ReplyTo{pattern, command}.text());
  byNumber_.emplace(number, id);
  OpenQuestion& open = questions_.add(id, std::move(question));
  open.timer.after(open.question.timeout, [this, number] {
    const Question late = takeBack(number);
    if (handler_ != nullptr) return late.onAnswer(timeoutAnswer(late));
    late.onAnswer({Answer::Kind::Missing, "it has no address, and no COM handler is connected"});
  });
  hold_.set(true);
  warnIfNoHandler(line);
  queue_.addQuestion(id, std::move(line));
  pump();
}

Question Bridge::takeBack(std::uint64_t number) {
  const QuestionId id = byNumber_.extract(number).mapped();
  if (const auto unsent = queue_.find(id); unsent != queue_.end()) queue_.take(unsent);
  Question question = *questions_.close(id);
  hold_.set(!questions_.empty());
  return question;
}

bool Bridge::result(std::uint64_t number, const std::string& value) {
  if (!byNumber_.contains(number)) return false;
  takeBack(number).onAnswer({.kind = Answer::Kind::Reply, .text = value, .isField = true});
  return true;
}

void Bridge::abandon(QuestionId id) {
  const auto found = std::find_if(byNumber_.begin(), byNumber_.end(),
                                  [id](const auto& entry) { return entry.second == id; });
  if (found != byNumber_.end()) takeBack(found->first);
}

// Questions that were waiting to go out got their numbers after the journal had been written.
void Bridge::archive(vm::Archive& archive) {
  archive(lastNumber_);
  if (archive.isReading()) lastNumber_ += limits::tasks;
}

std::string Bridge::whyFull() const {
  if (queue_.size() < mostQueued) return {};
  return fmt::format("the limit of {} commands is waiting for a COM handler", mostQueued);
}

bool Bridge::isCongested() const { return handler_ != nullptr && queue_.size() >= congestion; }

std::vector<std::string> Bridge::undelivered() const {
  std::vector<std::string> commands = queue_.commandTexts();
  for (std::string& command : commands) command.insert(0, 1, ':');
  return commands;
}

}  // namespace tactus::drivers
