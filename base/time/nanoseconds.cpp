#include "base/time/nanoseconds.hpp"

#include <cmath>

#include "base/limits.hpp"

namespace tactus::inline base {

bool isDuration(double seconds) { return seconds >= 0 && seconds <= limits::durationSeconds; }

Nanoseconds fromSeconds(double seconds) { return std::llround(seconds * second); }

}  // namespace tactus::inline base
