#include "base/text/numbers.hpp"

#include <fmt/compile.h>
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdint>

#include "base/text/strings.hpp"

namespace tactus::inline base {
namespace {

std::size_t skipDigits(std::string_view text, std::size_t at) {
  while (at < text.size() && isDigit(text[at])) ++at;
  return at;
}

std::size_t skipSign(std::string_view text, std::size_t at) {
  return at < text.size() && (text[at] == '+' || text[at] == '-') ? at + 1 : at;
}

// Saturates far beyond the range of a double.
long exponentOf(std::string_view text) {
  long value = 0;
  for (const char digit : text.substr(skipSign(text, 0))) {
    value = std::min((value * 10) + (digit - '0'), 1'000'000'000L);
  }
  return text.starts_with('-') ? -value : value;
}

// from_chars gives no value for a number that is too large or too small.
double beyondRange(std::string_view mantissa, long exponent) {
  const auto point = static_cast<long>(std::min(mantissa.find('.'), mantissa.size()));
  const auto firstDigit = static_cast<long>(mantissa.find_first_of("123456789"));
  const double magnitude = exponent + point - firstDigit > 0 ? HUGE_VAL : 0.0;
  return mantissa.starts_with('-') ? -magnitude : magnitude;
}

}  // namespace

void appendNumber(std::string& out, double number) {
  std::array<char, 32> buffer{};
  if (std::isnan(number)) {
    out += "nan";
  } else if (number != 0 && std::abs(number) < 1e15 && isWhole(number)) {
    out.append(buffer.data(),
               std::to_chars(buffer.begin(), buffer.end(), static_cast<std::int64_t>(number)).ptr);
  } else {
    out.append(buffer.data(), fmt::format_to(buffer.data(), FMT_COMPILE("{}"), number));
  }
}

std::string formatNumber(double number) {
  std::string text;
  appendNumber(text, number);
  return text;
}

std::size_t decimalLength(std::string_view text) {
  const std::size_t start = skipSign(text, 0);
  std::size_t end = skipDigits(text, start);
  const bool hasPoint = end < text.size() && text[end] == '.';
  if (hasPoint) end = skipDigits(text, end + 1);
  if (end - start == (hasPoint ? 1U : 0U)) return 0;
  if (end < text.size() && toUpper(text[end]) == 'E') {
    const std::size_t digits = skipSign(text, end + 1);
    if (skipDigits(text, digits) > digits) end = skipDigits(text, digits);
  }
  return end;
}

std::optional<double> parseDecimal(std::string_view text, int shift) {
  if (text.empty() || decimalLength(text) != text.size()) return std::nullopt;
  if (text.front() == '+') text.remove_prefix(1);
  double value = 0;
  const auto read = [&value](std::string_view digits) {
    return std::from_chars(digits.data(), digits.data() + digits.size(), value).ec == std::errc();
  };
  if (shift == 0 && read(text)) return value;

  const std::string_view mantissa = text.substr(0, text.find_first_of("eE"));
  const long exponent = shift + exponentOf(text.substr(std::min(mantissa.size() + 1, text.size())));
  return read(fmt::format("{}e{}", mantissa, exponent)) ? value : beyondRange(mantissa, exponent);
}

std::optional<double> parseWhole(std::string_view digits, int base) {
  std::uint64_t value = 0;
  const auto [stop, error] = std::from_chars(digits.begin(), digits.end(), value, base);
  if (error != std::errc() || stop != digits.end() || !fitsDouble(value)) return std::nullopt;
  return static_cast<double>(value);
}

bool isDecimalComma(std::string_view text, std::size_t position) {
  return position > 0 && position < text.size() && position + 1 < text.size() &&
         text[position] == ',' && isDigit(text[position - 1]) && isDigit(text[position + 1]);
}

}  // namespace tactus::inline base
