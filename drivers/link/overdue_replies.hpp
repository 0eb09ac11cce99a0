// The replies that a serial line still owes. It has no connection that could be replaced to get
// rid of them, so one may come at any time.
//
// An instrument answers in order. While a reply is overdue, a line is therefore the new question's
// answer only if no other follows it.
#pragma once

#include <string>
#include <string_view>
#include <utility>

#include "base/time/nanoseconds.hpp"

namespace tactus::drivers {

class OverdueReplies {
 public:
  // `longestSilence` is for a user who has said how late a reply can be.
  OverdueReplies(Nanoseconds replyWindow, Nanoseconds longestSilence)
      : window_(replyWindow), longestSilence_(longestSilence) {}

  // Something has been sent that should be answered. It may become overdue.
  void noteCause(std::string_view message, Nanoseconds sentAt);
  void add(std::size_t replies);
  // The rest of a block is on its way, and may hold any number of terminators.
  void loseCount() { isCountLost_ = true; }
  // What was sent while the line was unplugged is most likely gone.
  void lineWasCut() { wasCut_ = true; }
  void arrived();
  // A line that no other followed has been taken as the answer to `question`. That may be wrong, so
  // the count stands until it has happened twice in a row.
  void assumeAnswered(std::string_view question);
  // If a question has turned out to have got another's answer, this gives it, once.
  std::string takeMisanswered() { return std::exchange(misanswered_, {}); }

  [[nodiscard]] bool any() const { return count_ > 0 || isCountLost_; }
  [[nodiscard]] bool isConfirming() const { return isConfirming_; }
  [[nodiscard]] std::size_t count() const { return count_; }
  [[nodiscard]] const std::string& cause() const { return cause_; }
  // How long nothing more must come, for a line that has come now to be the answer.
  [[nodiscard]] Nanoseconds silenceNeeded(Nanoseconds timeout, Nanoseconds now) const;
  // Whether the line is just what the overdue question would be answered with.
  [[nodiscard]] bool explains(std::string_view question, std::string_view line) const;

 private:
  Nanoseconds window_;
  Nanoseconds longestSilence_;
  std::size_t count_ = 0;
  bool isCountLost_ = false;
  bool wasCut_ = false;
  bool isConfirming_ = false;
  std::string assumed_;
  std::string misanswered_;
  std::string cause_;
  Nanoseconds causedAt_ = 0;
};

}  // namespace tactus::drivers
