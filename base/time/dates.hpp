// Calendar times as text.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace tactus {

enum class Zone : std::uint8_t { Local, Utc };

// strftime's patterns, and %f for microseconds. `microseconds` counts from 1970.
std::string formatDate(std::int64_t microseconds, std::string_view pattern, Zone zone);

// ISO 8601, in seconds since 1970. Without a zone, the time is local. This and the next two throw
// ScriptError for a local time that is repeated or skipped when the clocks change.
std::optional<double> parseDate(std::string_view text);

// In nanoseconds since 1970, if that fits: from such a date, or from the digits of that number.
std::optional<std::int64_t> parseExactTime(std::string_view text);
// The same for the end of a range: the last nanosecond of a day or a minute that the text names.
std::optional<std::int64_t> parseEndTime(std::string_view text);
// Nanoseconds from seconds, as the decimal that they print as.
std::optional<std::int64_t> exactTimeOf(double seconds);

}  // namespace tactus
