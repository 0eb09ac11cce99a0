// How long a task may run before the next one gets its turn.
#pragma once

#include <cstdint>

namespace tactus::vm {

// Work is counted, not timed, so that tasks interleave the same way in every virtual-time run.
// A unit is about one simple instruction, and a slice lasts well under a millisecond.
using Fuel = std::int64_t;
inline constexpr Fuel sliceFuel = 50'000;
// A task gives way after a builtin only when its fuel has fallen below this.
inline constexpr Fuel builtinOverdraft = -20 * sliceFuel;

// Why the interpreter has returned.
enum class Stop : std::uint8_t {
  OutOfFuel,   // at a safe point
  Reconsider,  // the task may have ended, begun to wait, or got a fault
};

}  // namespace tactus::vm
