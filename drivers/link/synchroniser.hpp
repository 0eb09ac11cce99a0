// A node's syncQuestion: where replies can outlive their connection, as behind a serial bridge, a
// question with a known answer marks the point after which lines are fresh.
#pragma once

#include <algorithm>
#include <string>
#include <string_view>

#include "base/text/strings.hpp"

namespace tactus::drivers {

class Synchroniser {
 public:
  Synchroniser(std::string question, std::string answer)
      : question_(std::move(question)), answer_(std::move(answer)) {}

  [[nodiscard]] const std::string& question() const { return question_; }
  [[nodiscard]] bool isDue() const { return !question_.empty() && roundsLeft_ > 0; }
  // The known answer belongs to the sync question and to no other.
  [[nodiscard]] bool couldAnswer(std::string_view question, std::string_view reply) const {
    return question_.empty() || equalIgnoringCase(question, question_) ==
                                    (reply.find(answer_) != std::string_view::npos);
  }

  // Something was sent that may or may not be answered. The late answer to an earlier round could
  // end a new one too soon, so there is one more round for each.
  void markDue() { roundsLeft_ = 1 + lateRounds_; }
  void roundAnswered() { --roundsLeft_; }
  void abandoned(std::string_view question) {
    if (equalIgnoringCase(question, question_)) {
      lateRounds_ = std::min(lateRounds_ + 1, mostLateRounds);
    } else {
      markDue();
    }
  }
  void connected() { roundsLeft_ = std::max(roundsLeft_, 1); }
  void questionAnswered() { lateRounds_ = 0; }

 private:
  static constexpr int mostLateRounds = 16;

  std::string question_;
  std::string answer_;
  int roundsLeft_ = 1;
  int lateRounds_ = 0;
};

}  // namespace tactus::drivers
