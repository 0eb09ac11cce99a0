#include "drivers/link/alignment.hpp"

#include <algorithm>

#include "base/scpi/commands.hpp"
#include "base/scpi/data.hpp"
#include "base/text/strings.hpp"

namespace tactus::drivers {
namespace {

constexpr std::size_t mostHeaders = 1000;
// A reply that is known to be coming gets this many windows before the connection is replaced.
constexpr int patience = 5;

std::size_t answersIn(std::string_view reply) {
  return splitOutsideData(reply, ';', Direction::Reply).size();
}

// Without digits, so that CH1:VOLT and CH2:VOLT are one kind.
std::string headerOf(std::string_view command) {
  std::string header;
  for (const char c : trim(command).substr(0, 64)) {
    if (isSpace(c)) break;
    if (!isDigit(c) && c != '.' && c != '-') header += toUpper(c);
  }
  return header;
}

}  // namespace

Alignment::Alignment(const Transport::Traits& traits, const LinkSettings& settings)
    : window_(traits.replyWindow),
      lateReply_(settings.lateReply.value_or(settings.syncQuestion.empty() ? traits.lateReply : 0)),
      acknowledges_(settings.acknowledges),
      keepsLateReplies_(traits.keepsLateReplies && settings.syncQuestion.empty()),
      overdue_(window_, settings.lateReply ? std::max(lateReply_, traits.lateReply) : never) {}

void Alignment::connected(Nanoseconds now) {
  fresh_ = true;
  lost_ = false;
  if (keepsLateReplies_) overdue_.add(owed_);
  owed_ = possible_ = 0;
  until_ = now + window_;
  untried_.clear();
}

void Alignment::expect(std::size_t replies, std::string_view cause, Nanoseconds sentAt,
                       Nanoseconds until) {
  if (replies == 0) return;
  if (owed_ == 0 && keepsLateReplies_) overdue_.noteCause(cause, sentAt);
  owed_ += replies;
  until_ = std::max(until_, until);
}

void Alignment::commandSent(std::string_view command, Nanoseconds now) {
  fresh_ = false;
  const std::size_t questions = possibleQuestionsIn(command);
  std::string header = headerOf(command);
  if (questions > 0 || acknowledges_ || answering_.contains(header)) {
    expect(std::max<std::size_t>(questions, 1), command, now,
           now + std::max(patience * window_, questions > 0 ? lateReply_ : 0));
  } else if (talkative_ || !silent_.contains(header)) {
    ++possible_;
    until_ = std::max(until_, now + window_);
    if (untried_.size() < mostHeaders) untried_.insert(std::move(header));
  }
}

// SCPI answers `A?;B?` with `a;b`, but some instruments give a line for each.
void Alignment::questionAnswered(std::string_view question, std::string_view reply,
                                 Nanoseconds now) {
  if (question.find(';') == std::string_view::npos || answeredInOne_.contains(question)) return;
  const std::size_t asked =
      acknowledges_ ? splitCommands(question).size() : possibleQuestionsIn(question);
  const std::size_t missing = asked - std::min(asked, answersIn(reply));
  if (missing > 0) lastShortOfAnswers_ = question;
  expect(missing, question, now, now + window_);
}

void Alignment::restArrived(std::string_view rest) {
  owed_ -= std::min(owed_, answersIn(rest) - 1);
}

void Alignment::questionAbandoned(std::string_view question, Nanoseconds sentAt, Nanoseconds now) {
  expect(std::max<std::size_t>(possibleQuestionsIn(question), 1), question, sentAt,
         now + std::max(window_, lateReply_));
}

void Alignment::strayArrived(Nanoseconds now) {
  if (overdue_.count() > 0) return overdue_.arrived();
  if (fresh_) return;
  if (owed_ == 0) talkative_ = true;
  // With both kinds outstanding, a debt is the last to be written off.
  if (possible_ > 0) {
    if (--possible_ == 0 && owed_ == 0 && answering_.size() < mostHeaders)
      answering_.merge(untried_);
  } else if (owed_ > 0) {
    if (--owed_ == 0) until_ = std::min(until_, now + window_);
  } else {
    return;
  }
  until_ = std::max(until_, now + (owed_ > 0 ? patience * window_ : window_));
}

void Alignment::replyWasCut() {
  lost_ = true;
  if (keepsLateReplies_) overdue_.loseCount();
}

void Alignment::assumeAnswered(std::string_view question) {
  if (overdue_.count() > 0 && overdue_.cause() == lastShortOfAnswers_ &&
      answeredInOne_.size() < mostHeaders)
    answeredInOne_.insert(lastShortOfAnswers_);
  overdue_.assumeAnswered(question);
}

Nanoseconds Alignment::listenUntil() const {
  return (!lost_ || lateReply_ > 0) && (fresh_ || owed_ > 0 || possible_ > 0) ? until_ : 0;
}

bool Alignment::settle() {
  if (lost_ || owed_ > 0) {
    // Perhaps a command was answered just once, with an error.
    answering_.clear();
    return false;
  }
  if (silent_.size() < mostHeaders) silent_.merge(untried_);
  untried_.clear();
  possible_ = 0;
  fresh_ = false;
  return true;
}

}  // namespace tactus::drivers
