#include "base/units/quantity.hpp"

#include <algorithm>
#include <array>
#include <span>
#include <utility>

#include "base/scpi/replies.hpp"
#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"
#include "base/time/durations.hpp"

namespace tactus::inline base {
namespace {

using Prefix = std::pair<std::string_view, int>;

constexpr auto units = std::to_array<std::string_view>(
    {"V",  "A",  "W",   "Hz",  "s",   "Ohm",  "Ohms", "\u03A9", "\u2126", "F",  "H",
     "T",  "G",  "Oe",  "Wb",  "S",   "C",    "J",    "eV",     "N",      "K",  "m",
     "g",  "l",  "L",   "Pa",  "bar", "Torr", "psi",  "mol",    "rad",    "Bq", "Gy",
     "Sv", "VA", "VDC", "VAC", "ADC", "AAC",  "Vpp",  "Vrms",   "Arms",   "Sa"});
constexpr auto unitsWithoutPrefix =
    std::to_array<std::string_view>({"%", "ppm", "ppb", "dB", "dBm", "dBV", "dBc", "deg", "°", "°C",
                                     "°F", "degC", "CEL", "rpm", "sccm", "slm", "sec"});

constexpr auto siPrefixes = std::to_array<Prefix>({{"a", -18},
                                                   {"f", -15},
                                                   {"p", -12},
                                                   {"n", -9},
                                                   {"u", -6},
                                                   {"\u00B5", -6},
                                                   {"\u03BC", -6},
                                                   {"m", -3},
                                                   {"c", -2},
                                                   {"h", 2},
                                                   {"k", 3},
                                                   {"K", 3},
                                                   {"M", 6},
                                                   {"G", 9},
                                                   {"T", 12},
                                                   {"P", 15}});
constexpr auto scpiPrefixes = std::to_array<Prefix>({{"A", -18},
                                                     {"F", -15},
                                                     {"P", -12},
                                                     {"N", -9},
                                                     {"U", -6},
                                                     {"M", -3},
                                                     {"K", 3},
                                                     {"MA", 6},
                                                     {"G", 9},
                                                     {"T", 12}});

// Instruments write HZ and OHM, but with one letter the case is all there is to tell units apart.
bool isAmong(std::string_view name, std::span<const std::string_view> known, Prefixes prefixes) {
  return std::any_of(known.begin(), known.end(), [&](std::string_view unit) {
    return unit.size() > 1 || prefixes == Prefixes::Scpi ? equalIgnoringCase(name, unit)
                                                         : name == unit;
  });
}

std::optional<int> exponentOf(std::string_view written, Prefixes prefixes) {
  const bool scpi = prefixes == Prefixes::Scpi;
  const std::string unit = scpi ? toUpper(written) : std::string(written);
  if (scpi && (unit == "MHZ" || unit == "MOHM")) return 6;
  // Tried first, so that pA is a picoampere and not a pascal.
  for (const auto& [prefix, exponent] : scpi ? std::span<const Prefix>(scpiPrefixes) : siPrefixes) {
    if (unit.starts_with(prefix) && isAmong(unit.substr(prefix.size()), units, prefixes))
      return exponent;
  }
  if (isAmong(unit, units, prefixes) || isAmong(unit, unitsWithoutPrefix, prefixes)) return 0;
  return std::nullopt;
}

}  // namespace

std::optional<double> parseQuantity(std::string_view text, Prefixes prefixes) {
  text = trim(text);
  if (const auto plain = parseScpiNumber(text)) return plain;
  const std::string_view digits = text.substr(0, decimalLength(text));
  std::string_view unit = trim(text.substr(digits.size()));
  if (unit == "min" || unit == "h") return parseDuration(text);
  // A rate stays one per the unit that is written.
  if (const std::size_t slash = unit.find('/'); slash != std::string_view::npos) {
    const std::string_view per = unit.substr(slash + 1);
    if (per != "min" && per != "h" && !isAmong(per, units, prefixes)) return std::nullopt;
    unit = unit.substr(0, slash);
  }
  const auto exponent = exponentOf(unit, prefixes);
  const auto bare = parseScpiNumber(digits);
  if (!exponent || !bare) return std::nullopt;
  return std::isfinite(*bare) ? parseDecimal(digits, *exponent) : bare;
}

std::optional<int> scpiMultiplier(std::string_view name) {
  for (const auto& [prefix, exponent] : scpiPrefixes) {
    if (prefix == name) return exponent;
  }
  return std::nullopt;
}

}  // namespace tactus::inline base
