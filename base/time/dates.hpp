// Calendar times as text.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace tactus::inline base {

enum class Zone : std::uint8_t { Local, Utc };

// strftime's patterns, and %f for microseconds. `microseconds` counts from 1970.
std::string formatDate(std::int64_t microseconds, std::string_view pattern, Zone zone);

// ISO 8601, in seconds since 1970. Without a zone, the time is local. This and the next two throw
// ScriptError for a local time that is repeated or skipped when the clocks change.
std::optional<double> parseDate(std::string_view text);

// Reads such a date, or a count of nanoseconds, as nanoseconds since 1970, if that fits.
std::optional<std::int64_t> parseExactTime(std::string_view text);
// The same for the end of a range: the last nanosecond of a day or a minute that the text names.
std::optional<std::int64_t> parseEndTime(std::string_view text);
// Converts seconds to nanoseconds through their printed decimal, so that 0.1 comes out exact.
std::optional<std::int64_t> exactTimeOf(double seconds);

}  // namespace tactus::inline base
