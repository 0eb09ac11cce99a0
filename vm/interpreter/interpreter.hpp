// The dispatch loop.
#pragma once

#include <cstdint>

namespace tactus {

class Runtime;
struct Task;

// Work is counted, not timed, so that tasks interleave the same way in every virtual-time run.
// A unit is about one simple instruction, and a slice well under a millisecond.
using Fuel = std::int64_t;
inline constexpr Fuel sliceFuel = 50'000;
inline constexpr Fuel builtinOverdraft = -20 * sliceFuel;

enum class Stop : std::uint8_t {
  OutOfFuel,   // at a safe point
  Reconsider,  // the task may have ended, begun to wait, or got a fault
};

// Throws ScriptError, with the task standing just after the instruction that failed.
Stop interpret(Runtime& runtime, Task& task, Fuel& fuel);

}  // namespace tactus
