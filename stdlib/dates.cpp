#include "stdlib/dates.hpp"

#include <fmt/core.h>

#include <ctime>

#include <charconv>
#include "vm/text/numbers.hpp"
#include "vm/text/strings.hpp"

namespace tactus {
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
  zone == Zone::Utc ? gmtime_r(&seconds, &fields) : localtime_r(&seconds, &fields);

  std::vector<std::string> parts;
  for (const std::string_view part : split(pattern, "%%"))
    parts.push_back(replaceAll(part, "%f", fmt::format("{:06}", fraction)));
  const std::string filled = join(parts, "%%");
  std::string text(64 + (16 * filled.size()), '\0');
  text.resize(std::strftime(text.data(), text.size(), filled.c_str(), &fields));
  return text;
}

namespace {

// Whole seconds since 1970, and their fraction.
std::optional<std::pair<std::int64_t, double>> parseParts(std::string_view text) {
  const std::string whole(trim(text));
  const char* rest = whole.c_str();
  std::tm fields{};
  // With a shorter year, 01-02-03 would be accepted in an order that nobody stated.
  if (whole.find('-') != 4 || !take(rest, "%Y-%m-%d", fields)) return std::nullopt;
  double fraction = 0;
  if (*rest == 'T' || *rest == ' ') {
    ++rest;
    if (!take(rest, "%H:%M", fields)) return std::nullopt;
    if (take(rest, ":%S", fields) && *rest == '.') {
      const std::string_view digits(rest, decimalLength(rest));
      fraction = parseDecimal(digits).value_or(0);
      rest += digits.size();
    }
  }
  const bool zoned = *rest != '\0';
  if (zoned && (!take(rest, "%z", fields) || *rest != '\0')) return std::nullopt;
  const long offset = fields.tm_gmtoff;
  const int day = fields.tm_mday;
  fields.tm_isdst = -1;
  const std::time_t seconds = zoned ? timegm(&fields) - offset : std::mktime(&fields);
  // Both functions turn 30 February into a day of March.
  if (fields.tm_mday != day) return std::nullopt;
  return std::pair(seconds, fraction);
}

std::optional<std::int64_t> toNanoseconds(std::int64_t seconds, double fraction) {
  constexpr std::int64_t billion = 1'000'000'000;
  if (std::abs(seconds) >= INT64_MAX / billion) return std::nullopt;
  return (seconds * billion) + std::llround(fraction * billion);
}

}  // namespace

std::optional<double> parseDate(std::string_view text) {
  const auto parts = parseParts(text);
  return parts ? std::optional(static_cast<double>(parts->first) + parts->second) : std::nullopt;
}

std::optional<std::int64_t> parseExactTime(std::string_view text) {
  std::int64_t time = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), time);
  if (error == std::errc() && end == text.end()) return time;
  const auto parts = parseParts(text);
  return parts ? toNanoseconds(parts->first, parts->second) : std::nullopt;
}

std::optional<std::int64_t> exactTimeOf(double seconds) {
  if (!(seconds >= 0 && seconds < 1e10)) return std::nullopt;
  if (seconds < 1) return toNanoseconds(0, seconds);
  const std::string decimal = formatNumber(seconds);
  const std::size_t point = std::min(decimal.find('.'), decimal.size());
  return toNanoseconds(static_cast<std::int64_t>(seconds),
                       parseDecimal(decimal.substr(point)).value_or(0));
}

}  // namespace tactus
