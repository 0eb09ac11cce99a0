#include "drivers/link/link.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/text/strings.hpp"

namespace tactus::drivers {
namespace {

constexpr Nanoseconds hangUpPatience = 250 * millisecond;
constexpr std::size_t mostQueuedBytes = 256 * limits::mebibyte;

LinkSettings completed(LinkSettings settings, const Transport::Traits& traits) {
  if (settings.terminator.empty()) settings.terminator = traits.terminator;
  if (settings.replyTerminator.empty()) settings.replyTerminator = traits.replyTerminator;
  if (settings.replyTerminator.empty()) settings.replyTerminator = settings.terminator;
  // The framer drops a CR before LF, and so serves instruments that send either.
  if (settings.replyTerminator == "\r\n") settings.replyTerminator = "\n";
  return settings;
}

}  // namespace

Link::Link(std::unique_ptr<Transport> transport, LinkSettings settings, LinkLog log,
           vm::EventLoop& loop)
    : loop_(loop),
      traits_(transport->traits()),
      timers_(traits_.simulated ? loop.timers() : loop.realTimers()),
      settings_(completed(std::move(settings), traits_)),
      log_(std::move(log)),
      connection_(std::move(transport), timers_, log_, *this),
      // A simulation sends no stray terminators, so its empty lines are meant.
      framer_(settings_.replyTerminator, settings_.replyLimit,
              settings_.emptyReplies.value_or(traits_.simulated)),
      alignment_(traits_, settings_),
      sync_(settings_.syncQuestion, settings_.syncAnswer),
      questions_(timers_),
      pauseTimer_(timers_),
      finishTimer_(timers_),
      hold_(loop) {}

void Link::forwardMessages(std::function<void(std::string_view)> onMessage) {
  onMessage_ = std::move(onMessage);
  connection_.want();
}

void Link::submit(QueuedCommand command) {
  queue_.addCommand(std::move(command));
  connection_.want();
  pump();
}

std::vector<QueuedCommand> Link::withdraw(const vm::Withdrawal& order) {
  if (!order.isForPause) connection_.recall(order);
  if (!queue_.any([&order](const Message& message) { return message.isTakenBy(order); })) return {};
  const Message& first = queue_.front();
  const bool isUnbegun = outgoing_.size() == first.text.size() + settings_.terminator.size();
  if (isUnbegun && first.isTakenBy(order)) outgoing_.clear();
  std::vector<QueuedCommand> taken = queue_.withdraw(order, !outgoing_.empty());
  pumpSoon();
  return taken;
}

// The next message mustn't go out at once, because the caller may be about to take that back too.
void Link::pumpSoon() {
  pauseTimer_.after(0, [this] { pump(); });
}

void Link::dropWithdrawn() {
  if (queue_.empty() || !queue_.front().isWithdrawn) return;
  const Message message = queue_.takeFirst();
  reportDelivery(Delivery::Written);
  log_.sayNotRepeated(message.text);
  message.envelope.end("it was withdrawn");
}

void Link::ask(QuestionId id, Question question) {
  queue_.addQuestion(id, question.text);
  OpenQuestion& open = questions_.add(id, std::move(question));
  if (!settings_.questionsWait) {
    open.awaitTurn([this] { return connection_.isHealthy(); },
                   [this, id] {
                     const Question unsent = *takeBack(id);
                     failLate(unsent, {Answer::Kind::Missing, connection_.problem()});
                     pump();
                   });
  }
  connection_.want();
  pump();
}

// A question that was taken back while half written is still queued, and goes out like a command.
bool Link::isAwaited(const Message& message) const {
  return message.isQuestion() && questions_.contains(*message.question);
}

std::optional<Question> Link::takeBack(QuestionId id) {
  if (!questions_.contains(id)) return std::nullopt;
  if (asked_ != nullptr && asked_->id == id) return giveUpOnAsked();
  const auto queued = queue_.find(id);
  if (queued == queue_.begin() && !outgoing_.empty()) {
    alignment_
        .markUnknown();  // It is half written and has to be completed, so a stray reply will come.
  } else if (queued != queue_.end()) {
    queue_.take(queued);
  }
  return questions_.close(id);
}

void Link::abandon(QuestionId id) {
  takeBack(id);
  // A sync question that no question waits behind would only hold up clean-up commands.
  if (asked_ != nullptr && askedIsSync_ && !firstIsAwaited()) giveUpOnAsked();
  pumpSoon();
}

Question Link::giveUpOnAsked() {
  passOverCandidate();
  alignment_.questionAbandoned(asked_->question.text, askedAt_, timers_.now());
  sync_.abandoned(asked_->question.text);
  return closeAsked();
}

Question Link::closeAsked() { return *questions_.close(std::exchange(asked_, nullptr)->id); }

std::string Link::whyFull() const {
  if (queue_.size() < mostQueued && queue_.bytes() < mostQueuedBytes) return {};
  return fmt::format("its queue has reached its limit of {} commands or {} MiB: {}", mostQueued,
                     mostQueuedBytes / limits::mebibyte, problem());
}

bool Link::isCongested() const {
  return (queue_.size() >= congestion || queue_.bytes() >= limits::mebibyte) &&
         !connection_.isDown();
}

// The transport and the callbacks can call back into the link, which then only asks for another
// round.
void Link::pump() {
  pumpAgain_ = true;
  if (std::exchange(pumping_, true)) return;
  while (std::exchange(pumpAgain_, false)) {
    while (connection_.isOpen() && asked_ == nullptr && !queue_.empty() && step()) {
    }
    if (finishing_ && queue_.empty() && asked_ == nullptr) endConnection();
  }
  pumping_ = false;

  const auto isWaitedFor = [this](const Message& message) { return isAwaited(message); };
  hold_.set(!traits_.simulated && loop_.clock().isVirtual() && !isFinished() &&
            (asked_ != nullptr || finishing_ ||
             (!queue_.empty() && (!connection_.isDown() || queue_.any(isWaitedFor)))));
  offerRoom();
}

// Says whether there may be more to do right now.
bool Link::step() {
  if (outgoing_.empty()) {
    // Stray lines must be seen before a question goes out, and a closed connection before a
    // command.
    connection_.drain();
    if (!connection_.isOpen() || queue_.empty()) return false;
    const bool isQuestion = firstIsAwaited();
    const Nanoseconds start = std::max(nextWrite_, isQuestion ? listenUntil() : 0);
    if (start > timers_.now()) {
      pauseTimer_.at(start, [this] { pump(); });
      return false;
    }
    if (isQuestion && !mayAsk()) return false;
    outgoing_ = queue_.front().text + settings_.terminator;
    if (!isQuestion) reportDelivery(Delivery::Beginning);
  }
  outgoing_.erase(0, connection_.write(outgoing_));
  if (!outgoing_.empty()) return false;
  written();
  if (traits_.simulated) connection_.drain();
  return true;
}

bool Link::mayAsk() {
  Message& next = queue_.front();
  // Text without a terminator could be the start of a late reply. If it comes on a new connection
  // too, it is only the instrument's greeting or prompt, and is dropped.
  if (alignment_.fresh() || isPrompt(framer_.partial()) ||
      (next.hasReconnected && !alignment_.isReplyOwed()))
    framer_.clear();
  if (!framer_.partial().empty() || (framer_.isBehindBlock() && framer_.hasSeenBlockEnded()))
    alignment_.markUnknown();
  blocksLackTerminator_ = blocksLackTerminator_ || framer_.isBehindBlock();
  const Nanoseconds timeout = questions_.find(*next.question)->question.timeout;
  if (!alignment_.settle()) {
    next.hasReconnected = true;
    // Commands on the old connection must not be overtaken by those on the new one.
    connection_.replace(lastWasCommand_ ? deliveryPatience : std::min(timeout, second));
    return false;
  }
  if (sync_.isDue() && !next.isSync) {
    const QuestionId id = newQuestionId();
    questions_.add(id, {.text = sync_.question(), .timeout = timeout});
    queue_.addQuestionBefore(queue_.begin(), id, sync_.question()).isSync = true;
  }
  return true;
}

void Link::written() {
  if (!queue_.front().isQuestion()) reportDelivery(Delivery::Written);
  const Message message = queue_.takeFirst();
  log_.log(Traffic::Sent, message.text);
  message.envelope.end({});
  const Nanoseconds now = timers_.now();
  nextWrite_ = settings_.gap > 0 ? now + settings_.gap : 0;
  if (finishing_) awaitProgress();
  lastWasCommand_ = !isAwaited(message);
  echoes_.sent(message.text, !lastWasCommand_);
  if (lastWasCommand_) {
    sync_.markDue();
    alignment_.commandSent(message.text, now);
    connection_.commandWritten(message.text, message.text.size() + settings_.terminator.size(),
                               message.envelope.author);
    return;
  }
  asked_ = questions_.find(*message.question);
  askedIsSync_ = message.isSync;
  askedAt_ = now;
  askedInDoubt_ = alignment_.overdue().any();
  framer_.expectReply();
  emptyLinesBefore_ = framer_.emptyLinesSkipped();
  awaitAnswer();
}

void Link::timeOut(std::string hint) {
  Answer answer = timeoutAnswer(asked_->question);
  answer.hint = std::move(hint);
  if (!framer_.partial().empty() && !isPrompt(framer_.partial())) {
    answer.hint =
        fmt::format("{} came, but not the end of it; is the node's replyTerminator right?",
                    excerpt(framer_.partial()));
    alignment_.markUnknown();
  } else if (framer_.emptyLinesSkipped() > emptyLinesBefore_) {
    answer.hint =
        "only an empty line came; if that is an answer, set emptyReplies = true for the node";
  } else if (echoes_.questionWasEchoed() && answer.hint.empty()) {
    answer.hint = "only its echo of the question came";
  }
  log_.log(Traffic::Event, answer.text);
  const Question question = giveUpOnAsked();
  if (!askedIsSync_) {
    failLate(question, std::move(answer));
  } else if (firstIsAwaited()) {
    answer.text += fmt::format(", waiting for the answer to the syncQuestion {}", question.text);
    failLate(*takeBack(*queue_.front().question), std::move(answer));
  }
  pump();
}

// The wait for a real instrument took no virtual time, but the script expects its timeout to pass.
void Link::failLate(const Question& question, Answer answer) {
  if (traits_.simulated || !loop_.clock().isVirtual()) {
    question.onAnswer(answer);
    return;
  }
  const auto timer = lateFailures_.emplace(lateFailures_.end(), loop_.timers());
  timer->after(question.timeout,
               [this, timer, onAnswer = question.onAnswer, answer = std::move(answer)] {
                 lateFailures_.erase(timer);
                 onAnswer(answer);
               });
}

void Link::connected() {
  alignment_.connected(timers_.now());
  sync_.connected();
  pump();
}

void Link::disconnected() {
  // A message that was only partly written starts again, and half a reply is dropped.
  outgoing_.clear();
  dropWithdrawn();
  const bool cut = !framer_.partial().empty();
  framer_.clear();
  const Question cutOff = asked_ != nullptr ? giveUpOnAsked() : Question();
  if (connection_.isDown()) alignment_.overdue().lineWasCut();
  // Nobody is told of a sync question, which has no asker.
  if (cutOff.onAnswer) {
    cutOff.onAnswer(
        {Answer::Kind::Missing,
         cut ? "the connection was lost in the middle of the reply" : "the connection was lost"});
  }
  pump();
}

void Link::finish() {
  finishing_ = true;
  awaitProgress();
  pump();
}

void Link::awaitProgress() {
  finishTimer_.after(deliveryPatience + settings_.gap, [this] {
    connection_.end(0);
    pump();
  });
}

void Link::endConnection() {
  finishTimer_.cancel();
  // Closing under a busy instrument could make it drop the commands that it hasn't read yet.
  const bool busy = lastWasCommand_ && alignment_.isReplyOwed();
  const Nanoseconds patience = busy || traits_.hangsUp ? deliveryPatience : hangUpPatience;
  connection_.end(connection_.hasUnconfirmed() || traits_.hangsUp ? patience : 0);
}

std::vector<std::string> Link::undelivered() const {
  std::vector<std::string> commands = connection_.undelivered();
  if (!queue_.empty() && queue_.front().isQuestion() && !firstIsAwaited())
    commands.push_back(queue_.front().text);
  for (std::string& text : queue_.commandTexts()) commands.push_back(std::move(text));
  return commands;
}

}  // namespace tactus::drivers
