// The ids by which askers and channels name a question. Scripts, polls and other hosts share
// channels, so an id can only come from newQuestionId(), and two questions never have the same.
#pragma once

#include <compare>
#include <cstdint>

namespace tactus::drivers {

class QuestionId {
 public:
  // It is never 0.
  [[nodiscard]] std::uint64_t number() const { return number_; }
  auto operator<=>(const QuestionId&) const = default;

 private:
  friend QuestionId newQuestionId();
  explicit QuestionId(std::uint64_t drawn) : number_(drawn) {}

  std::uint64_t number_;
};

QuestionId newQuestionId();

}  // namespace tactus::drivers
