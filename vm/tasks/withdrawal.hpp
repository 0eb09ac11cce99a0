// An order to take commands out of the queues in which they wait.
#pragma once

#include <functional>
#include <string>

#include "base/diagnostics/diagnostic.hpp"
#include "vm/tasks/author.hpp"

namespace tactus::vm {

struct Withdrawal {
  // Which queues it applies to. Under virtual time, real instruments get their seconds of grace on
  // the real clock, and so need a withdrawal of their own.
  enum class Reach : std::uint8_t { All, Simulated, Real };

  // The clean-up's commands always stay.
  [[nodiscard]] bool takes(const Author& author) const { return !author.isCleanup && isOf(author); }

  // Picks the authors whose commands are taken.
  std::function<bool(const Author&)> isOf;
  std::string why;  // as in "the sequence was aborted"
  Severity severity = Severity::Warning;
  Reach reach = Reach::All;
  bool isForPause = false;  // they are sent after all if the sequence goes on
};

}  // namespace tactus::vm
