#include "drivers/threaded/driver_channel.hpp"

#include <fmt/core.h>

#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"
#include "drivers/threaded/translation.hpp"

namespace tactus {
namespace {

using Kind = DriverNews::Kind;
using FailureKind = driver::Failure::Kind;

constexpr Nanoseconds commandTimeout = 2 * second;
constexpr Nanoseconds retryDelay = 50 * millisecond;
constexpr std::size_t newsPerTurn = 500;

Answer answerTo(const Question& question, const DriverNews& news) {
  if (news.kind == Kind::Failed || news.kind == Kind::FailedLater) {
    return {news.failure == FailureKind::Refused ? Answer::Kind::Unusable : Answer::Kind::Missing,
            news.text};
  }
  Answer answer = answerFrom(news.value, question.wantsBlock);
  answer.quality = qualityOf(news);
  return answer;
}

}  // namespace

DriverChannel::DriverChannel(std::shared_ptr<DriverThread> thread, Nanoseconds gap, LinkLog log,
                             EventLoop& loop)
    : thread_(std::move(thread)),
      gap_(gap),
      log_(std::move(log)),
      loop_(loop),
      pauseTimer_(loop.realTimers()),
      pumpTimer_(loop.realTimers()),
      newsTimer_(loop.realTimers()),
      finishTimer_(loop.realTimers()),
      hold_(loop) {}

void DriverChannel::connect() {
  if (!std::exchange(started_, true)) thread_->start([this] { readNews(); });
}

void DriverChannel::submit(QueuedCommand command) {
  queue_.emplace_back(std::move(command.text), loop_.realTimers()).envelope =
      std::move(command.envelope);
  connect();
  pump();
}

std::vector<QueuedCommand> DriverChannel::withdraw(const Withdrawal& order) {
  std::vector<QueuedCommand> taken;
  for (auto next = queue_.begin(); next != queue_.end();) {
    const auto message = next++;
    if (message->isQuestion || !order.takes(message->envelope.author)) continue;
    if (message == queue_.begin() && firstIsOut_) {
      message->isWithdrawn = message->isWithdrawn || !order.isForNow;
      continue;
    }
    taken.push_back({std::move(message->text), std::move(message->envelope)});
    queue_.erase(message);
  }
  pumpTimer_.after(0, [this] { pump(); });
  return taken;
}

void DriverChannel::ask(std::uint64_t id, Question question) {
  const auto message = queue_.emplace(queue_.end(), question.text, loop_.realTimers());
  message->isQuestion = true;
  message->id = id;
  message->question = std::move(question);
  awaitTurn(message, message->question.timeout);
  connect();
  pump();
}

// A question's time counts from when it is sent. Before that, it fails only if the link is in
// trouble.
void DriverChannel::awaitTurn(Position message, Nanoseconds patience) {
  message->timer.after(patience, [this, message] {
    if (up_ && problem_.empty()) return awaitTurn(message, 100 * millisecond);
    answer(message, {Answer::Kind::Missing, problem()});
    pump();
  });
}

// What is out stays in the queue until the driver has done with it, and then its result is dropped.
void DriverChannel::answer(Position message, const Answer& answer) {
  const auto onAnswer = std::exchange(message->question.onAnswer, {});
  message->timer.cancel();
  message->patience.request_stop();
  if (message->ticket != driver::InnerHost::Ticket::None) {
    deferred_.erase(message);
  } else if (message != queue_.begin() || !firstIsOut_) {
    queue_.erase(message);
  }
  if (!onAnswer) return;
  log_.log(answer.kind == Answer::Kind::Reply ? Traffic::Answer : Traffic::Event, answer.text);
  onAnswer(answer);
}

void DriverChannel::abandon(std::uint64_t id) {
  for (std::list<Message>* messages : {&queue_, &deferred_}) {
    const auto found = std::find_if(messages->begin(), messages->end(), [id](const Message& one) {
      return one.question.onAnswer && one.id == id;
    });
    if (found == messages->end()) continue;
    found->question.onAnswer = nullptr;
    answer(found, {});
    return pump();
  }
}

void DriverChannel::pump() {
  if (up_ && !firstIsOut_ && !queue_.empty() && !finished_ && pauseTimer_.deadline() == never) {
    Message& message = queue_.front();
    const Nanoseconds timeout = message.isQuestion ? message.question.timeout : commandTimeout;
    driver::Command command = parseCommand(message.text);
    command.wantsReply = message.isQuestion;
    command.timeout = driver::Duration(timeout);
    firstIsOut_ = true;
    log_.log(Traffic::Sent, message.text);
    if (message.isQuestion) {
      message.patience = std::stop_source();
      // The driver gets a moment more, to say what the matter is.
      message.timer.after(later(timeout, retryDelay), [this, timeout, out = queue_.begin()] {
        answer(out, {Answer::Kind::Missing,
                     fmt::format("timeout after {} s", formatNumber(toSeconds(timeout)))});
        pump();
      });
    } else {
      tell(Delivery::Beginning);
    }
    thread_->execute(std::move(command), message.patience.get_token());
  }
  if (finishing_ && queue_.empty()) thread_->stop();
  const bool someoneWaits = std::any_of(
      queue_.rbegin(), queue_.rend(),
      [this](const Message& message) { return message.isQuestion || problem_.empty(); });
  hold_.set(!finished_ && (someoneWaits || !deferred_.empty() || finishing_));
  offerRoom();
}

// Enough turns for a full queue, and yet an end to a driver that never stops.
void DriverChannel::catchUp() {
  constexpr int turns = 21;
  for (int turn = 0; started_ && turn < turns; ++turn) readNews();
}

void DriverChannel::readNews() {
  for (std::size_t count = 0;
       count < newsPerTurn && (consumer_ == nullptr || !consumer_->isBehind()); ++count) {
    const std::optional<DriverNews> news = thread_->takeNews();
    if (!news) return pump();
    if (news->kind == Kind::Up || news->kind == Kind::Down) linkChanged(*news);
    if (news->kind == Kind::Done || news->kind == Kind::Failed) ended(*news);
    if (news->kind == Kind::Deferred) defer(news->ticket);
    if (news->kind == Kind::DoneLater || news->kind == Kind::FailedLater) endedLater(*news);
    if (news->kind == Kind::CommandFailed) commandFailed(std::get<std::string>(news->value), *news);
    if (news->kind == Kind::Warning) log_.say(Severity::Warning, news->text);
    if (news->kind == Kind::Closed) finished_ = true;
    if (consumer_ != nullptr) consumer_->take(*news);
  }
  newsTimer_.after(millisecond / 4, [this] { readNews(); });
  pump();
}

void DriverChannel::linkChanged(const DriverNews& news) {
  const bool wasUp = std::exchange(up_, news.kind == Kind::Up);
  if (up_) {
    log_.sayConnected(!problem_.empty());
  } else if (wasUp || problem_.empty()) {
    log_.sayDown(wasUp, news.text);
  }
  problem_ = up_ ? "" : fmt::format("no connection to {} ({})", log_.address, news.text);
}

void DriverChannel::ended(const DriverNews& news) {
  const auto message = queue_.begin();
  const bool failed = news.kind == Kind::Failed;
  const bool isUnsent =
      failed && news.failure >= FailureKind::Busy && news.failure <= FailureKind::NotSent;
  firstIsOut_ = false;
  if (isUnsent || gap_ > 0)
    pauseTimer_.after(std::max(gap_, isUnsent ? retryDelay : 0), [this] { pump(); });
  if (failed && news.failure == FailureKind::Later) {
    if (problem_.empty() && !message->isQuestion)
      log_.say(Severity::Warning, news.text, "commands wait until it is back");
    problem_ = news.text;
  } else if (up_) {
    problem_.clear();
  }
  if (message->isQuestion) {
    if (isUnsent && news.failure != FailureKind::Later && message->question.onAnswer)
      return awaitTurn(message, message->question.timeout);
    return answer(message, answerTo(message->question, news));
  }
  if (isUnsent && !message->isWithdrawn) return;
  tell(Delivery::Written);
  if (isUnsent) log_.sayNotRepeated(message->text);
  if (failed && !isUnsent) commandFailed(message->text, news);
  message->envelope.end(
      failed ? fmt::format("{}: {}", log_.node, isUnsent ? "it was withdrawn" : news.text) : "");
  queue_.pop_front();
  if (finishing_) awaitProgress();
}

void DriverChannel::defer(driver::InnerHost::Ticket ticket) {
  firstIsOut_ = false;
  if (up_) problem_.clear();
  if (gap_ > 0) pauseTimer_.after(gap_, [this] { pump(); });
  if (!queue_.front().question.onAnswer) return queue_.pop_front();
  queue_.front().ticket = ticket;
  deferred_.splice(deferred_.end(), queue_, queue_.begin());
}

void DriverChannel::endedLater(const DriverNews& news) {
  const auto message =
      std::find_if(deferred_.begin(), deferred_.end(),
                   [&news](const Message& one) { return one.ticket == news.ticket; });
  if (message != deferred_.end()) answer(message, answerTo(message->question, news));
}

void DriverChannel::commandFailed(const std::string& command, const DriverNews& news) {
  log_.log(Traffic::Event, news.text);
  if (failed_.size() < mostQueued) failed_.push_back(command);
  if (news.failure != FailureKind::Refused) {
    log_.say(Severity::Error, fmt::format("{} may not have arrived, and is not repeated: {}",
                                          excerpt(command), news.text));
    return;
  }
  log_.say(Severity::Error, fmt::format("{} wasn't carried out: {}", excerpt(command), news.text),
           "QUERY of the same text waits for it, and raises such an error in the script");
}

std::string DriverChannel::whyFull() const {
  if (queue_.size() < mostQueued) return {};
  return fmt::format("its queue has reached its limit of {} commands: {}", mostQueued, problem());
}

std::string DriverChannel::problem() const {
  if (!problem_.empty()) return problem_;
  return up_ ? "it is busy" : fmt::format("no connection to {} (still connecting)", log_.address);
}

void DriverChannel::finish() {
  finishing_ = true;
  finished_ = !started_;
  awaitProgress();
  pump();
}

void DriverChannel::awaitProgress() {
  finishTimer_.after(deliveryPatience + gap_, [this] {
    finished_ = true;
    pump();
  });
}

std::vector<std::string> DriverChannel::undelivered() const {
  std::vector<std::string> commands;
  for (const Message& message : queue_) {
    if (!message.isQuestion) commands.push_back(message.text);
  }
  return commands;
}

}  // namespace tactus
