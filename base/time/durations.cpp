#include "base/time/durations.hpp"

#include <array>
#include <utility>

#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"

namespace tactus::inline base {

std::optional<TimeUnit> timeUnit(std::string_view name) {
  static constexpr std::array<std::pair<std::string_view, TimeUnit>, 9> units = {{
      {"ns", {1, -9}},
      {"us", {1, -6}},
      {"\u00B5s", {1, -6}},
      {"\u03BCs", {1, -6}},
      {"ms", {1, -3}},
      {"s", {1, 0}},
      {"min", {60, 0}},
      {"h", {3600, 0}},
      {"d", {86400, 0}},
  }};
  for (const auto& [spelling, unit] : units) {
    if (equalIgnoringCase(name, spelling)) return unit;
  }
  return std::nullopt;
}

std::optional<double> parseDuration(std::string_view text) {
  const std::string_view digits = text.substr(0, decimalLength(text));
  const std::string_view suffix = trim(text.substr(digits.size()));
  const auto unit = timeUnit(suffix.empty() ? "s" : suffix);
  if (!unit) return std::nullopt;
  // Whole millionths multiply exactly, so that 1.1h is 3960 and not 3960.0000000000005.
  if (unit->factor != 1) {
    const double millionths = parseDecimal(digits, 6).value_or(NAN) * unit->factor;
    if (isWhole(millionths) && std::abs(millionths) < largestExactInteger) return millionths / 1e6;
  }
  const auto number = parseDecimal(digits, unit->shift);
  return number ? std::optional(*number * unit->factor) : std::nullopt;
}

}  // namespace tactus::inline base
