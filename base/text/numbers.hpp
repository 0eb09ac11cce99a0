// Numbers as text and back, the same in every locale.
#pragma once

#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace tactus::inline base {

// Up to here, a double holds every whole number.
inline constexpr double largestExactInteger = 9007199254740992.0;

inline bool isWhole(double x) { return std::isfinite(x) && x == std::trunc(x); }
inline bool fitsDouble(std::uint64_t whole) {
  return std::countl_zero(whole) + std::countr_zero(whole) >= 64 - 53;
}

// The shortest form that reads back exactly.
void appendNumber(std::string& out, double number);
std::string formatNumber(double number);

// How much of the start of `text` is a decimal number such as -1.5E+3; 0 if none is.
std::size_t decimalLength(std::string_view text);

// All of `text` as a decimal number, times 10^shift. The shift is applied before rounding, so 0.1
// shifted by -3 is the double nearest to 0.0001. What is too large for a double is infinite.
std::optional<double> parseDecimal(std::string_view text, int shift = 0);

// All of `digits` as a whole number, if a double holds it exactly.
std::optional<double> parseWhole(std::string_view digits, int base);

// Whether the comma at `position` stands directly between digits, as in 2,5.
bool isDecimalComma(std::string_view text, std::size_t position);

}  // namespace tactus::inline base
