#include "drivers/threaded/driver_channel.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/text/strings.hpp"
#include "drivers/threaded/translation.hpp"

namespace tactus::drivers {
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
                             vm::EventLoop& loop)
    : thread_(std::move(thread)),
      gap_(gap),
      log_(std::move(log)),
      questions_(loop.realTimers()),
      pauseTimer_(loop.realTimers()),
      pumpTimer_(loop.realTimers()),
      newsTimer_(loop.realTimers()),
      finishTimer_(loop.realTimers()),
      hold_(loop) {}

void DriverChannel::connect() {
  if (!std::exchange(started_, true)) thread_->start([this] { readNews(); });
}

void DriverChannel::submit(QueuedCommand command) {
  queue_.addCommand(std::move(command));
  connect();
  pump();
}

std::vector<QueuedCommand> DriverChannel::withdraw(const vm::Withdrawal& order) {
  std::vector<QueuedCommand> taken = queue_.withdraw(order, firstIsOut_);
  pumpTimer_.after(0, [this] { pump(); });
  return taken;
}

void DriverChannel::ask(QuestionId id, Question question) {
  queue_.addQuestion(id, question.text);
  awaitTurn(questions_.add(id, std::move(question)));
  connect();
  pump();
}

void DriverChannel::awaitTurn(OpenQuestion& open) {
  open.awaitTurn([this] { return up_ && problem_.empty(); },
                 [this, id = open.id] {
                   answer(id, {Answer::Kind::Missing, problem()});
                   pump();
                 });
}

// A question that is out stays in the queue until the driver is done with it. Its result is then
// dropped, since the question isn't open.
std::optional<Question> DriverChannel::close(QuestionId id) {
  const auto deferred = std::find_if(deferred_.begin(), deferred_.end(),
                                     [id](const Deferred& one) { return one.question == id; });
  if (deferred != deferred_.end()) {
    deferred->patience.request_stop();
    deferred_.erase(deferred);
  } else if (const auto queued = queue_.find(id); queued != queue_.end()) {
    queued->patience.request_stop();
    if (queued != queue_.begin() || !firstIsOut_) queue_.take(queued);
  }
  return questions_.close(id);
}

void DriverChannel::answer(QuestionId id, const Answer& answer) {
  const std::optional<Question> question = close(id);
  if (!question) return;
  log_.log(answer.kind == Answer::Kind::Reply ? Traffic::Answer : Traffic::Event, answer.text);
  question->onAnswer(answer);
}

void DriverChannel::answerFromDriver(QuestionId id, const DriverNews& news) {
  if (const OpenQuestion* open = questions_.find(id)) {
    answer(id, answerTo(open->question, news));
  } else {
    close(id);
  }
}

void DriverChannel::abandon(QuestionId id) {
  if (close(id)) pump();
}

void DriverChannel::pump() {
  if (up_ && !firstIsOut_ && !queue_.empty() && !finished_ && pauseTimer_.deadline() == never)
    sendFirst();
  if (finishing_ && queue_.empty()) thread_->stop();
  const bool someoneWaits =
      queue_.any([this](const Message& one) { return one.isQuestion() || problem_.empty(); });
  hold_.set(!finished_ && (someoneWaits || !deferred_.empty() || finishing_));
  offerRoom();
}

void DriverChannel::sendFirst() {
  Message& message = queue_.front();
  OpenQuestion* open = message.isQuestion() ? questions_.find(*message.question) : nullptr;
  const Nanoseconds timeout = open != nullptr ? open->question.timeout : commandTimeout;
  driver::Command command = parseCommand(message.text);
  command.wantsReply = open != nullptr;
  command.timeout = driver::Duration(timeout);
  firstIsOut_ = true;
  log_.log(Traffic::Sent, message.text);
  if (open != nullptr) {
    message.patience = std::stop_source();
    // The driver gets a moment more, to say what the matter is.
    open->timer.after(later(timeout, retryDelay), [this, open] {
      answer(open->id, timeoutAnswer(open->question));
      pump();
    });
  } else {
    reportDelivery(Delivery::Beginning);
  }
  thread_->execute(std::move(command), message.patience.get_token());
}

// The turns are enough to empty a full queue of news. They are limited because a driver may never
// stop publishing.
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
    if (problem_.empty() && !message->isQuestion())
      log_.say(Severity::Warning, news.text, "commands wait until it is back");
    problem_ = news.text;
  } else if (up_) {
    problem_.clear();
  }
  if (message->isQuestion()) {
    OpenQuestion* open = questions_.find(*message->question);
    if (isUnsent && news.failure != FailureKind::Later && open != nullptr) return awaitTurn(*open);
    return answerFromDriver(*message->question, news);
  }
  if (isUnsent && !message->isWithdrawn) return;
  reportDelivery(Delivery::Written);
  if (isUnsent) log_.sayNotRepeated(message->text);
  if (failed && !isUnsent) commandFailed(message->text, news);
  message->envelope.end(
      failed ? fmt::format("{}: {}", log_.node, isUnsent ? "it was withdrawn" : news.text) : "");
  queue_.takeFirst();
  if (finishing_) awaitProgress();
}

void DriverChannel::defer(InnerHost::Ticket ticket) {
  firstIsOut_ = false;
  if (up_) problem_.clear();
  if (gap_ > 0) pauseTimer_.after(gap_, [this] { pump(); });
  Message message = queue_.takeFirst();
  if (message.isQuestion() && questions_.contains(*message.question))
    deferred_.push_back({*message.question, ticket, std::move(message.patience)});
}

void DriverChannel::endedLater(const DriverNews& news) {
  const auto deferred =
      std::find_if(deferred_.begin(), deferred_.end(),
                   [&news](const Deferred& one) { return one.ticket == news.ticket; });
  if (deferred != deferred_.end()) answerFromDriver(deferred->question, news);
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

std::vector<std::string> DriverChannel::undelivered() const { return queue_.commandTexts(); }

}  // namespace tactus::drivers
