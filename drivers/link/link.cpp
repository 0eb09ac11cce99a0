#include "drivers/link/link.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"

namespace tactus {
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
           EventLoop& loop)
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
      pauseTimer_(timers_),
      finishTimer_(timers_),
      hold_(loop) {}

void Link::forwardMessages(std::function<void(std::string_view)> onMessage) {
  onMessage_ = std::move(onMessage);
  connection_.want();
}

void Link::submit(QueuedCommand command) {
  enqueue({.text = std::move(command.text), .envelope = std::move(command.envelope)});
}

std::vector<QueuedCommand> Link::withdraw(const Withdrawal& order) {
  const auto goes = [&order](const Message& message) {
    return !message.isQuestion && order.takes(message.envelope.author);
  };
  if (!order.isForNow) connection_.recall(order);
  std::vector<QueuedCommand> taken;
  if (std::none_of(queue_.begin(), queue_.end(), goes)) return taken;
  Message& first = queue_.front();
  if (goes(first) && outgoing_.size() == first.text.size() + settings_.terminator.size())
    outgoing_.clear();
  // Half a command may be another command, as VOLT 10 is half of VOLT 1000.
  bool mustStay = !outgoing_.empty();
  if (mustStay && goes(first) && !order.isForNow) first.isWithdrawn = true;
  for (Message& message : std::exchange(queue_, {})) {
    if (std::exchange(mustStay, false) || !goes(message)) {
      queue_.push_back(std::move(message));
      continue;
    }
    queuedBytes_ -= message.text.size();
    taken.push_back({std::move(message.text), std::move(message.envelope)});
  }
  pumpSoon();
  return taken;
}

// Whoever is taking messages back may not have done yet.
void Link::pumpSoon() {
  pauseTimer_.after(0, [this] { pump(); });
}

void Link::dropWithdrawn() {
  if (queue_.empty() || !queue_.front().isWithdrawn) return;
  const Message message = std::move(queue_.front());
  queue_.pop_front();
  queuedBytes_ -= message.text.size();
  tell(Delivery::Written);
  log_.sayNotRepeated(message.text);
  message.envelope.end("it was withdrawn");
}

void Link::ask(std::uint64_t id, Question question) {
  auto pending = std::make_unique<Pending>(id, std::move(question), timers_);
  if (!settings_.questionsWait) awaitTurn(*pending, pending->question.timeout);
  std::string text = pending->question.text;
  enqueue({std::move(text), std::move(pending)});
}

void Link::enqueue(Message message) {
  queuedBytes_ += message.text.size();
  queue_.push_back(std::move(message));
  connection_.want();
  pump();
}

// A question's time counts from when it is sent, so that others ahead of it don't use it up. Before
// that, it fails only if the link is in trouble.
void Link::awaitTurn(Pending& pending, Nanoseconds patience) {
  pending.timer.after(patience, [this, &pending] {
    if (connection_.isHealthy()) {
      awaitTurn(pending, 100 * millisecond);
      return;
    }
    failLate(withdraw(pending.id), {Answer::Kind::Missing, connection_.problem()});
    pump();
  });
}

std::unique_ptr<Link::Pending> Link::withdraw(std::uint64_t id) {
  const auto matches = [id](const Message& message) {
    return message.pending && !message.isSync && message.pending->id == id;
  };
  if (matches(asked_)) return giveUpOnAsked().pending;
  const auto found = std::find_if(queue_.begin(), queue_.end(), matches);
  if (found == queue_.end()) return nullptr;
  std::unique_ptr<Pending> pending = std::move(found->pending);
  if (found == queue_.begin() && !outgoing_.empty()) {
    alignment_.lose();  // it is half written, and has to be completed
  } else {
    queuedBytes_ -= found->text.size();
    queue_.erase(found);
  }
  return pending;
}

void Link::abandon(std::uint64_t id) {
  withdraw(id);
  // What it was holding back may be a clean-up command.
  if (asked_.pending && asked_.isSync && (queue_.empty() || !queue_.front().pending))
    giveUpOnAsked();
  pumpSoon();
}

Link::Message Link::giveUpOnAsked() {
  passOverCandidate();
  alignment_.questionAbandoned(asked_.text, askedAt_, timers_.now());
  sync_.abandoned(asked_.text);
  return std::exchange(asked_, {});
}

std::string Link::whyFull() const {
  if (queue_.size() < mostQueued && queuedBytes_ < mostQueuedBytes) return {};
  return fmt::format("its queue has reached its limit of {} commands or {} MiB: {}", mostQueued,
                     mostQueuedBytes / limits::mebibyte, problem());
}

bool Link::isCongested() const {
  return (queue_.size() >= congestion || queuedBytes_ >= limits::mebibyte) && !connection_.isDown();
}

// The transport and the callbacks can call back into the link, which then only asks for another
// round.
void Link::pump() {
  pumpAgain_ = true;
  if (std::exchange(pumping_, true)) return;
  while (std::exchange(pumpAgain_, false)) {
    while (connection_.isOpen() && !asked_.pending && !queue_.empty() && step()) {
    }
    if (finishing_ && queue_.empty() && !asked_.pending) endConnection();
  }
  pumping_ = false;

  const auto isQuestion = [](const Message& message) { return message.pending != nullptr; };
  hold_.set(!traits_.simulated && loop_.clock().isVirtual() && !isFinished() &&
            (asked_.pending || finishing_ ||
             (!queue_.empty() &&
              (!connection_.isDown() || std::any_of(queue_.rbegin(), queue_.rend(), isQuestion)))));
  offerRoom();
}

// Says whether there may be more to do right now.
bool Link::step() {
  if (outgoing_.empty()) {
    // Stray lines must be seen before a question goes out, and a closed connection before a
    // command.
    connection_.drain();
    if (!connection_.isOpen() || queue_.empty()) return false;
    const bool isQuestion = queue_.front().pending != nullptr;
    const Nanoseconds start = std::max(nextWrite_, isQuestion ? listenUntil() : 0);
    if (start > timers_.now()) {
      pauseTimer_.at(start, [this] { pump(); });
      return false;
    }
    if (isQuestion && !mayAsk()) return false;
    outgoing_ = queue_.front().text + settings_.terminator;
    if (!isQuestion) tell(Delivery::Beginning);
  }
  outgoing_.erase(0, connection_.write(outgoing_));
  if (!outgoing_.empty()) return false;
  written();
  if (traits_.simulated) connection_.drain();
  return true;
}

bool Link::mayAsk() {
  Pending& next = *queue_.front().pending;
  // What comes unended on a new connection too is the instrument's habit, and no late reply.
  if (alignment_.fresh() || isPrompt(framer_.partial()) ||
      (next.hasReconnected && !alignment_.owed()))
    framer_.clear();
  if (!framer_.partial().empty() || (framer_.isBehindBlock() && framer_.hasSeenBlockEnded()))
    alignment_.lose();
  blocksEndBare_ = blocksEndBare_ || framer_.isBehindBlock();
  const Nanoseconds timeout = next.question.timeout;
  if (!alignment_.settle()) {
    next.hasReconnected = true;
    // Commands on the old connection must not be overtaken by those on the new one.
    connection_.replace(lastWasCommand_ ? deliveryPatience : std::min(timeout, second));
    return false;
  }
  if (sync_.isDue() && !queue_.front().isSync) {
    queuedBytes_ += sync_.question().size();
    queue_.push_front({sync_.question(),
                       std::make_unique<Pending>(0, Question{.timeout = timeout}, timers_), true});
  }
  return true;
}

void Link::written() {
  if (!queue_.front().isQuestion) tell(Delivery::Written);
  Message message = std::move(queue_.front());
  queue_.pop_front();
  queuedBytes_ -= message.text.size();
  log_.log(Traffic::Sent, message.text);
  message.envelope.end({});
  const Nanoseconds now = timers_.now();
  nextWrite_ = settings_.gap > 0 ? now + settings_.gap : 0;
  if (finishing_) awaitProgress();
  lastWasCommand_ = !message.pending;
  echoes_.sent(message.text, !lastWasCommand_);
  if (lastWasCommand_) {
    sync_.disturb();
    alignment_.commandSent(message.text, now);
    connection_.commandWritten(message.text, message.text.size() + settings_.terminator.size(),
                               message.envelope.author);
    return;
  }
  asked_ = std::move(message);
  askedAt_ = now;
  askedInDoubt_ = alignment_.overdue().any();
  framer_.expectReply();
  emptyLinesBefore_ = framer_.emptyLinesSkipped();
  awaitAnswer();
}

void Link::timeOut(std::string hint) {
  Answer answer{
      Answer::Kind::Missing,
      fmt::format("timeout after {} s", formatNumber(toSeconds(asked_.pending->question.timeout))),
      std::move(hint)};
  if (!framer_.partial().empty() && !isPrompt(framer_.partial())) {
    answer.hint =
        fmt::format("{} came, but not the end of it; is the node's replyTerminator right?",
                    excerpt(framer_.partial()));
    alignment_.lose();
  } else if (framer_.emptyLinesSkipped() > emptyLinesBefore_) {
    answer.hint =
        "only an empty line came; if that is an answer, set emptyReplies = true for the node";
  } else if (echoes_.questionWasEchoed() && answer.hint.empty()) {
    answer.hint = "only its echo of the question came";
  }
  log_.log(Traffic::Event, answer.text);
  Message message = giveUpOnAsked();
  if (!message.isSync) {
    failLate(std::move(message.pending), std::move(answer));
  } else if (!queue_.empty() && queue_.front().pending) {
    answer.text += fmt::format(", waiting for the answer to the syncQuestion {}", message.text);
    failLate(withdraw(queue_.front().pending->id), std::move(answer));
  }
  pump();
}

// The wait for a real instrument took no virtual time, but the script expects its timeout to pass.
void Link::failLate(std::unique_ptr<Pending> pending, Answer answer) {
  if (traits_.simulated || !loop_.clock().isVirtual()) {
    pending->question.onAnswer(answer);
    return;
  }
  const auto timer = lateFailures_.emplace(lateFailures_.end(), loop_.timers());
  timer->after(pending->question.timeout,
               [this, timer, onAnswer = pending->question.onAnswer, answer = std::move(answer)] {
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
  const Message message = asked_.pending ? giveUpOnAsked() : Message();
  if (connection_.isDown()) alignment_.overdue().lineWasCut();
  if (message.pending && !message.isSync) {
    message.pending->question.onAnswer(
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
  const bool busy = lastWasCommand_ && alignment_.owed();
  const Nanoseconds patience = busy || traits_.hangsUp ? deliveryPatience : hangUpPatience;
  connection_.end(connection_.hasUnconfirmed() || traits_.hangsUp ? patience : 0);
}

std::vector<std::string> Link::undelivered() const {
  std::vector<std::string> commands = connection_.undelivered();
  for (const Message& message : queue_) {
    if (!message.pending) commands.push_back(message.text);
  }
  return commands;
}

}  // namespace tactus
