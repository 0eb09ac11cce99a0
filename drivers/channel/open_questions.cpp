#include "drivers/channel/open_questions.hpp"

#include <fmt/core.h>

#include <utility>

#include "base/text/numbers.hpp"

namespace tactus::drivers {

void OpenQuestion::awaitTurn(std::function<bool()> isLineHealthy, std::function<void()> giveUp) {
  checkLineAfter(question.timeout, std::move(isLineHealthy), std::move(giveUp));
}

void OpenQuestion::checkLineAfter(Nanoseconds delay, std::function<bool()> isLineHealthy,
                                  std::function<void()> giveUp) {
  timer.after(delay, [this, isHealthy = std::move(isLineHealthy), fail = std::move(giveUp)] {
    if (!isHealthy()) return fail();
    checkLineAfter(100 * millisecond, isHealthy, fail);
  });
}

// NOLINTNEXTLINE(performance-unnecessary-value-param): it doesn't see the move through try_emplace
OpenQuestion& OpenQuestions::add(QuestionId id, Question question) {
  return open_.try_emplace(id, id, std::move(question), timers_).first->second;
}

OpenQuestion* OpenQuestions::find(QuestionId id) {
  const auto found = open_.find(id);
  return found == open_.end() ? nullptr : &found->second;
}

std::optional<Question> OpenQuestions::close(QuestionId id) {
  const auto entry = open_.extract(id);
  if (entry.empty()) return std::nullopt;
  return std::move(entry.mapped().question);
}

Answer timeoutAnswer(const Question& question) {
  return {Answer::Kind::Missing,
          fmt::format("timeout after {} s", formatNumber(toSeconds(question.timeout)))};
}

}  // namespace tactus::drivers
