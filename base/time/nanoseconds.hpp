// Times and durations as whole nanoseconds.
#pragma once

#include <cstdint>
#include <limits>

namespace tactus::inline base {

using Nanoseconds = std::int64_t;

inline constexpr Nanoseconds microsecond = 1000;
inline constexpr Nanoseconds millisecond = 1000 * microsecond;
inline constexpr Nanoseconds second = 1000 * millisecond;
inline constexpr Nanoseconds never = std::numeric_limits<Nanoseconds>::max();

// Whether a number of seconds lies between 0 and limits::durationSeconds.
bool isDuration(double seconds);
// Needs a number for which isDuration holds.
Nanoseconds fromSeconds(double seconds);
inline double toSeconds(Nanoseconds time) { return static_cast<double>(time) / second; }
// Saturates at `never`.
constexpr Nanoseconds later(Nanoseconds time, Nanoseconds delay) {
  return delay > never - time ? never : time + delay;
}

constexpr Nanoseconds multipleAfter(Nanoseconds time, Nanoseconds period) {
  return later(time - (time % period), period);
}
// The next deadline of periodic work whose last pass was due at `last`. A pass that ends exactly on
// a deadline hasn't missed it.
constexpr Nanoseconds nextDeadline(Nanoseconds last, Nanoseconds now, Nanoseconds period) {
  return multipleAfter(now > last ? now - 1 : last, period);
}

}  // namespace tactus::inline base
