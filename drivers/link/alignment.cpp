#include "drivers/link/alignment.hpp"

#include <algorithm>

#include "stdlib/scpi.hpp"
#include "vm/text/strings.hpp"

namespace tactus {
namespace {

constexpr std::size_t mostHeaders = 1000;
// A reply that is known to be coming gets this many windows before the connection is replaced.
constexpr int patience = 5;

std::size_t questionsIn(std::string_view command) {
  if (command.find('?') == std::string_view::npos) return 0;
  const auto parts = splitAtUnescaped(command, ';');
  return std::count_if(parts.begin(), parts.end(),
                       [](std::string_view part) { return splitAtUnescaped(part, '?').size() > 1; });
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

void Alignment::connected(Nanoseconds now) {
  fresh_ = true;
  lost_ = false;
  owed_ = possible_ = 0;
  until_ = now + window_;
  untried_.clear();
}

void Alignment::expect(std::size_t replies, Nanoseconds until) {
  owed_ += replies;
  if (replies > 0) until_ = std::max(until_, until);
}

void Alignment::commandSent(std::string_view command, Nanoseconds now) {
  fresh_ = false;
  const std::size_t questions = questionsIn(command);
  std::string header = headerOf(command);
  if (questions > 0 || acknowledges_ || answering_.contains(header)) {
    expect(std::max<std::size_t>(questions, 1),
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
  if (question.find(';') == std::string_view::npos) return;
  const std::size_t asked =
      acknowledges_ ? splitAtUnescaped(question, ';').size() : questionsIn(question);
  expect(asked - std::min(asked, splitAtUnescaped(reply, ';').size()), now + window_);
}

void Alignment::questionAbandoned(std::string_view question, Nanoseconds now) {
  expect(std::max<std::size_t>(questionsIn(question), 1), now + std::max(window_, lateReply_));
}

void Alignment::strayArrived(Nanoseconds now) {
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

}  // namespace tactus
