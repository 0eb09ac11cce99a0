// The half of a link that listens: it decides which line is the answer to the question that is out.
#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/scpi/commands.hpp"
#include "base/text/strings.hpp"
#include "drivers/link/link.hpp"

namespace tactus::drivers {
namespace {

using Verdict = EchoFilter::Verdict;

// An instrument that echoes does so before it begins to work.
constexpr Nanoseconds echoPatience = second;
// For an instrument that never stops sending.
constexpr Nanoseconds longestDoubt = 60 * second;

constexpr std::string_view syncHint =
    "with syncQuestion and syncAnswer set for the node, nothing has to be waited for or assumed";

}  // namespace

void Link::received(std::string_view bytes) {
  // All that came together is dealt with before the next question can go out.
  const bool nested = std::exchange(pumping_, true);
  framer_.feed(bytes);
  while (auto frame = framer_.next(asked_ != nullptr && asked_->question.wantsBlock))
    onFrame(std::move(*frame));
  pumping_ = nested;
  pump();
}

Nanoseconds Link::listenUntil() const {
  const bool awaitsTerminator =
      framer_.isBehindBlock() && (!blocksLackTerminator_ || framer_.hasSeenBlockEnded());
  return std::max(alignment_.listenUntil(),
                  awaitsTerminator ? blockCameAt_ + traits_.replyWindow : 0);
}

void Link::onFrame(ReplyFramer::Frame frame) {
  if (onMessage_ && frame.content.starts_with(':')) {
    onMessage_(frame.content);
    return;
  }
  if (frame.suspect) alignment_.replyWasCut();
  if (frame.kind == ReplyFramer::Frame::Kind::Block) blockCameAt_ = timers_.now();
  if (frame.kind == ReplyFramer::Frame::Kind::Remainder) return discardRest(frame);
  const Verdict verdict =
      frame.kind == ReplyFramer::Frame::Kind::Line
          ? echoes_.judge(frame.content, asked_ != nullptr ? &asked_->question.text : nullptr)
          : Verdict::Reply;
  if (verdict == Verdict::Prompt) return log_.log(Traffic::Discarded, frame.content);
  passOverCandidate();
  if (echoes_.echoesQuestions()) noteEcho();
  if (verdict == Verdict::Echo) return discardEcho(frame);
  if (asked_ == nullptr || !sync_.couldAnswer(asked_->question.text, frame.content))
    return discard(frame);
  if (verdict == Verdict::Reply && !askedInDoubt_) return answerWith(std::move(frame), verdict);
  candidate_ = {std::move(frame), verdict};
  awaitSilence();
}

void Link::awaitAnswer() {
  const Nanoseconds deadline = later(askedAt_, asked_->question.timeout);
  asked_->timer.at(deadline, [this, serial = ++waits_] {
    // A reply that is already here counts, however busy the VM was.
    connection_.drain();
    if (asked_ != nullptr && waits_ == serial) timeOut();
  });
}

void Link::awaitSilence() {
  const Nanoseconds timeout = asked_->question.timeout;
  const Nanoseconds now = timers_.now();
  if (now - askedAt_ > later(timeout, longestDoubt))
    return timeOut("the instrument keeps sending, so no line can be taken for the answer");
  Nanoseconds silence = candidate_->verdict == Verdict::MaybeAnswerToItself ? timeout : 0;
  if (candidate_->verdict == Verdict::MaybeReply) silence = std::min(timeout, echoPatience);
  if (askedInDoubt_) silence = std::max(silence, alignment_.overdue().silenceNeeded(timeout, now));
  asked_->timer.after(silence, [this, serial = ++waits_, unended = framer_.partial().size()] {
    connection_.drain();
    if (asked_ == nullptr || waits_ != serial) return;
    if (!candidate_) return awaitAnswer();
    if (askedInDoubt_ && framer_.partial().size() > unended) return awaitSilence();
    acceptCandidate();
  });
}

void Link::acceptCandidate() {
  const OverdueReplies& overdue = alignment_.overdue();
  const std::string line = excerpt(candidate_->frame.content);
  if (overdue.explains(asked_->question.text, candidate_->frame.content))
    return timeOut(
        fmt::format("{} came, but that is the late answer to {}", line, excerpt(overdue.cause())));
  if (overdue.count() > 0 && !overdue.isConfirming()) {
    log_.say(Severity::Warning,
             fmt::format("{} is taken to have no answer, and {} to be the answer to {}",
                         excerpt(overdue.cause()), line, excerpt(asked_->question.text)),
             std::string(syncHint));
  }
  if (candidate_->verdict == Verdict::MaybeAnswerToItself) {
    log_.say(
        Severity::Warning,
        fmt::format("{} is taken as the answer, though it may be an echo of the question", line));
    alignment_.questionAbandoned(asked_->question.text, askedAt_, timers_.now());
  }
  if (askedInDoubt_) alignment_.assumeAnswered(asked_->question.text);
  Candidate accepted = *std::exchange(candidate_, std::nullopt);
  const bool nested = std::exchange(pumping_, true);
  answerWith(std::move(accepted.frame), accepted.verdict);
  pumping_ = nested;
  pump();
}

void Link::passOverCandidate() {
  if (!candidate_) return;
  const Candidate passed = *std::exchange(candidate_, std::nullopt);
  log_.log(Traffic::Discarded, passed.frame.content);
  if (passed.verdict != Verdict::Reply || alignment_.overdue().count() == 0) return;
  log_.say(Severity::Warning,
           fmt::format("discarded {}, a late reply that no question was waiting for",
                       excerpt(passed.frame.content)));
  alignment_.overdue().arrived();
}

void Link::answerWith(ReplyFramer::Frame frame, Verdict verdict) {
  const Question question = closeAsked();
  log_.log(Traffic::Answer, frame.content);
  connection_.replyArrived();
  echoes_.answered(verdict);
  if (askedIsSync_) {
    sync_.roundAnswered();
    return;
  }
  sync_.questionAnswered();

  const bool isBlock = frame.kind == ReplyFramer::Frame::Kind::Block;
  alignment_.questionAnswered(question.text, isBlock ? frame.preamble : frame.content,
                              timers_.now());
  if (const std::string wrong = alignment_.overdue().takeMisanswered(); !wrong.empty()) {
    question.onAnswer(
        {Answer::Kind::Unusable,
         fmt::format(
             "the replies since show that {} was given the late answer to an earlier question",
             excerpt(wrong)),
         std::string(syncHint)});
  } else if (frame.kind == ReplyFramer::Frame::Kind::TooLong) {
    question.onAnswer(
        {Answer::Kind::Unusable,
         fmt::format("the reply is longer than the limit of {} bytes", settings_.replyLimit),
         "raise the node's replyLimit if that is expected"});
  } else if (question.wantsBlock && !isBlock) {
    question.onAnswer(
        {Answer::Kind::Unusable,
         fmt::format("the reply {} is not a block whose end can be told", excerpt(frame.content)),
         "a block starts with # and its length, as in #3100"});
  } else {
    question.onAnswer({Answer::Kind::Reply, std::move(frame.content)});
  }
}

void Link::discard(const ReplyFramer::Frame& frame) {
  log_.log(Traffic::Discarded, frame.content);
  if (!alignment_.fresh() && !settings_.acknowledges && !trim(frame.content).empty()) {
    log_.say(Severity::Warning,
             fmt::format("discarded {}, which no question was waiting for", excerpt(frame.content)),
             alignment_.isReplyOwed()
                 ? ""
                 : "if the instrument answers every command, set acknowledges = true for the node");
  }
  alignment_.strayArrived(timers_.now());
}

void Link::discardRest(const ReplyFramer::Frame& frame) {
  log_.log(Traffic::Discarded, frame.content);
  alignment_.restArrived(frame.content);
  if (!firstBlockHeaderIn(frame.content)) return;
  log_.say(Severity::Warning, "a reply held several blocks, and all but the first are discarded",
           "ask for one block at a time");
}

void Link::discardEcho(const ReplyFramer::Frame& frame) {
  log_.log(Traffic::Discarded, frame.content);
  // Some instruments acknowledge a command by repeating it.
  if (!settings_.acknowledges || echoes_.echoesQuestions() ||
      possibleQuestionsIn(frame.content) > 0)
    return noteEcho();
  alignment_.strayArrived(timers_.now());
}

void Link::noteEcho() {
  if (std::exchange(echoWasNoted_, true)) return;
  log_.say(Severity::Warning, "the instrument echoes what it is sent; the echoes are discarded",
           "switch its echo off if it has a setting for that");
}

}  // namespace tactus::drivers
