#include "base/time/dates.hpp"

#include <fmt/core.h>

#include <charconv>
#include <ctime>

#include "base/diagnostics/script_error.hpp"
#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"

namespace tactus::inline base {
namespace {

// Takes the part that fits the pattern off the front of `text`.
bool take(const char*& text, const char* pattern, std::tm& fields) {
  const char* rest = strptime(text, pattern, &fields);
  if (rest != nullptr) text = rest;
  return rest != nullptr;
}

}  // namespace

std::string formatDate(std::int64_t microseconds, std::string_view pattern, Zone zone) {
  constexpr std::int64_t million = 1'000'000;
  const std::int64_t fraction = ((microseconds % million) + million) % million;
  const std::time_t seconds = (microseconds - fraction) / million;
  std::tm fields{};
  if (zone == Zone::Utc) {
    gmtime_r(&seconds, &fields);
  } else {
    localtime_r(&seconds, &fields);
  }

  std::vector<std::string> parts;
  for (const std::string_view part : split(pattern, "%%"))
    parts.push_back(replaceAll(part, "%f", fmt::format("{:06}", fraction)));
  const std::string filled = join(parts, "%%");
  std::string text(64 + (16 * filled.size()), '\0');
  text.resize(std::strftime(text.data(), text.size(), filled.c_str(), &fields));
  return text;
}

namespace {

constexpr std::int64_t minuteSeconds = 60;
constexpr std::int64_t daySeconds = 86400;

// A date as it is written.
struct WrittenDate {
  std::string text;
  std::int64_t clock = 0;  // what the clock shows, in seconds since it showed 1970
  double fraction = 0;
  std::int64_t length = daySeconds;    // of the day or minute that it names; 0 if it has seconds
  std::optional<std::int64_t> offset;  // from UTC, if it names a zone
};

std::optional<WrittenDate> parseWritten(std::string_view text) {
  const std::string whole(trim(text));
  WrittenDate date{whole};
  const char* rest = whole.c_str();
  std::tm fields{};
  // With a shorter year, 01-02-03 would be accepted in an order that nobody stated.
  if (whole.find('-') != 4 || !take(rest, "%Y-%m-%d", fields)) return std::nullopt;
  if (take(rest, "T%H:%M", fields) || (*rest == ' ' && take(rest, " %H:%M", fields))) {
    date.length = take(rest, ":%S", fields) ? 0 : minuteSeconds;
    if (date.length == 0 && *rest == '.') {
      const std::string_view digits(rest, decimalLength(rest));
      date.fraction = parseDecimal(digits).value_or(0);
      rest += digits.size();
    }
  } else {
    fields.tm_hour = 0;
  }
  if (trim(rest) == "UTC") {
    date.offset = 0;
  } else if (*rest != '\0') {
    if (!take(rest, "%z", fields) || *rest != '\0') return std::nullopt;
    date.offset = fields.tm_gmtoff;
  }
  const int day = fields.tm_mday;
  date.clock = timegm(&fields);
  // It turns 30 February into a day of March.
  if (fields.tm_mday != day) return std::nullopt;
  return date;
}

std::int64_t localOffsetAt(std::time_t time) {
  std::tm fields{};
  localtime_r(&time, &fields);
  return fields.tm_gmtoff;
}

// The local zone's offsets around a reading of its clocks. They differ if the clocks change then.
struct LocalTime {
  explicit LocalTime(std::int64_t clock)
      : before(localOffsetAt(clock - daySeconds)),
        after(localOffsetAt(clock + daySeconds)),
        fitsBefore(localOffsetAt(clock - before) == before),
        fitsAfter(localOffsetAt(clock - after) == after) {}

  [[nodiscard]] bool isClear() const { return before == after || fitsBefore != fitsAfter; }
  // For the first time that the clocks show it, or at which they jump over it.
  [[nodiscard]] std::int64_t firstOffset() const {
    return fitsAfter && !fitsBefore ? after : before;
  }

  std::int64_t before;
  std::int64_t after;
  bool fitsBefore;
  bool fitsAfter;
};

std::string zoneName(std::int64_t offset) {
  const std::int64_t minutes = std::abs(offset) / minuteSeconds;
  return fmt::format("{}{:02}:{:02}", offset < 0 ? '-' : '+', minutes / 60, minutes % 60);
}

// In whole seconds since 1970. A day has a beginning even if its midnight is repeated or skipped.
std::int64_t beginningOf(const WrittenDate& date) {
  if (date.offset) return date.clock - *date.offset;
  const LocalTime local(date.clock);
  if (local.isClear() || date.length == daySeconds) return date.clock - local.firstOffset();
  throw ScriptError(fmt::format(
      R"(the local time {0} {1}; name the zone: "{0}{2}" as before the change, or "{0}{3}" as after it)",
      date.text,
      local.fitsBefore ? "is ambiguous, as that hour is repeated when the clocks change"
                       : "doesn't exist, as that hour is skipped when the clocks change",
      zoneName(local.before), zoneName(local.after)));
}

std::optional<std::int64_t> toNanoseconds(std::int64_t seconds, double fraction) {
  constexpr std::int64_t billion = 1'000'000'000;
  if (std::abs(seconds) >= INT64_MAX / billion) return std::nullopt;
  return (seconds * billion) + std::llround(fraction * billion);
}

}  // namespace

std::optional<double> parseDate(std::string_view text) {
  const auto date = parseWritten(text);
  if (!date) return std::nullopt;
  return static_cast<double>(beginningOf(*date)) + date->fraction;
}

std::optional<std::int64_t> parseExactTime(std::string_view text) {
  std::int64_t time = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), time);
  if (error == std::errc() && end == text.end()) return time;
  const auto date = parseWritten(text);
  return date ? toNanoseconds(beginningOf(*date), date->fraction) : std::nullopt;
}

std::optional<std::int64_t> parseEndTime(std::string_view text) {
  const auto date = parseWritten(text);
  if (!date || date->length == 0) return parseExactTime(text);
  WrittenDate nextDay = *date;
  nextDay.clock += daySeconds;
  const auto next = toNanoseconds(
      date->length == daySeconds ? beginningOf(nextDay) : beginningOf(*date) + date->length, 0);
  return next ? std::optional(*next - 1) : std::nullopt;
}

std::optional<std::int64_t> exactTimeOf(double seconds) {
  if (!(seconds >= 0 && seconds < 1e10)) return std::nullopt;
  if (seconds < 1) return toNanoseconds(0, seconds);
  const std::string decimal = formatNumber(seconds);
  const std::size_t point = std::min(decimal.find('.'), decimal.size());
  return toNanoseconds(static_cast<std::int64_t>(seconds),
                       parseDecimal(decimal.substr(point)).value_or(0));
}

}  // namespace tactus::inline base
