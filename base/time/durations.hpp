// Durations as people write them: 250ms, 2min.
#pragma once

#include <optional>
#include <string_view>

namespace tactus::inline base {

// One unit is factor × 10^shift seconds.
struct TimeUnit {
  double factor;
  int shift;
};

std::optional<TimeUnit> timeUnit(std::string_view name);

// A decimal number with an optional unit of time, in seconds.
std::optional<double> parseDuration(std::string_view text);

}  // namespace tactus::inline base
