// The questions that a channel has taken and not yet answered, each with its timer. Every kind of
// channel keeps its questions here, so a question ends once: by answer, time-out or abandonment.
#pragma once

#include <functional>
#include <map>
#include <optional>

#include "drivers/channel/channel.hpp"
#include "vm/events/timers.hpp"

namespace tactus::drivers {

class OpenQuestion {
 public:
  OpenQuestion(QuestionId askedAs, Question asked, vm::Timers& timers)
      : id(askedAs), question(std::move(asked)), timer(timers) {}

  // Watches a question that is still queued. Its timeout counts from when it is sent, so that the
  // messages ahead of it don't use that up. Until the timer is set again, `giveUp` is called only
  // once the timeout has passed and the line isn't healthy.
  void awaitTurn(std::function<bool()> isLineHealthy, std::function<void()> giveUp);

  const QuestionId id;
  Question question;
  vm::Timer timer;  // It is cancelled when the question is closed.

 private:
  void checkLineAfter(Nanoseconds delay, std::function<bool()> isLineHealthy,
                      std::function<void()> giveUp);
};

class OpenQuestions {
 public:
  explicit OpenQuestions(vm::Timers& timers) : timers_(timers) {}

  // The result stays where it is until the question is closed. Its timer isn't set yet.
  OpenQuestion& add(QuestionId id, Question question);
  // Gives null for a question that has been closed.
  [[nodiscard]] OpenQuestion* find(QuestionId id);
  [[nodiscard]] bool contains(QuestionId id) const { return open_.contains(id); }
  [[nodiscard]] bool empty() const { return open_.empty(); }
  // Takes the question out, for the caller to answer or drop. Gives nothing if it wasn't open.
  std::optional<Question> close(QuestionId id);

 private:
  vm::Timers& timers_;
  std::map<QuestionId, OpenQuestion> open_;
};

// The answer to a question that got no reply within its timeout.
Answer timeoutAnswer(const Question& question);

}  // namespace tactus::drivers
