#include "drivers/guard/value_readings.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

#include "base/scpi/mnemonics.hpp"
#include "base/scpi/replies.hpp"
#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"
#include "base/units/quantity.hpp"

namespace tactus::drivers {
namespace {

// Where the name says what is set, a suffix is one of its units or else a multiplier.
struct Subject {
  std::string_view names;
  std::string_view units;
  bool hasMega = false;  // M is mega in MHZ and MOHM, so it may be by itself too
};

constexpr std::array subjects = {
    Subject{"VOLT", "V VPP VRMS VDC VAC"}, Subject{"CURR", "A ARMS ADC AAC"},
    Subject{"FREQ", "HZ", true},           Subject{"RES", "OHM OHMS \u03A9 \u2126", true},
    Subject{"TEMP KELV", "K C F CEL"},     Subject{"FIEL FLD", "T G OE"},
    Subject{"PRES", "PA BAR TORR PSI"}};

// Standing alone, A and F are amperes and farads, and never SCPI's atto and femto.
std::optional<int> bareMultiplier(std::string_view suffix) {
  return suffix == "A" || suffix == "F" ? std::nullopt : scpiMultiplier(suffix);
}

const Subject* findSubject(std::string_view word) {
  const auto* found = std::find_if(subjects.begin(), subjects.end(), [word](const Subject& one) {
    return isFormOf(word, one.names);
  });
  return found == subjects.end() ? nullptr : found;
}

bool hasUnitOf(const Subject& subject, std::string_view suffix) {
  if (suffix.starts_with("DB")) return false;
  const auto units = split(subject.units, " ");
  return std::any_of(units.begin(), units.end(),
                     [suffix](std::string_view unit) { return suffix.ends_with(unit); });
}

// By SCPI's rules, and also by SI's where small letters show that the writer minds their case.
std::vector<double> unitReadings(std::string_view text, double bare, std::string_view suffix,
                                 const Subject* subject) {
  const auto byScpi = parseQuantity(text, Prefixes::Scpi);
  if (!byScpi) return {};
  // SCPI spells a picoampere and a pascal alike.
  if (equalIgnoringCase(suffix, "PA")) {
    if (subject != nullptr) return {subject->names == "PRES" ? bare : *byScpi};
    if (suffix == "pA" || suffix == "Pa") return {suffix == "Pa" ? bare : *byScpi};
    return {*byScpi, bare};
  }
  // A stage's limit is seldom in metres.
  if (equalIgnoringCase(suffix, "MM") || equalIgnoringCase(suffix, "UM")) return {*byScpi, bare};
  const auto bySi = parseQuantity(text, Prefixes::Si);
  if (bySi && std::any_of(suffix.begin(), suffix.end(), isLower)) return {*byScpi, *bySi};
  return {*byScpi};
}

std::string_view withoutSign(std::string_view number) {
  return number.substr(number.starts_with('-') || number.starts_with('+') ? 1 : 0);
}

bool isAllDigits(std::string_view text) {
  return !text.empty() && leadingDigits(text) == text.size();
}

struct GroupedNumber {
  std::string text;
  std::size_t end;  // the index of the argument behind it
};

// The numbers with thousands commas that may begin at that argument, from the shortest on.
std::vector<GroupedNumber> groupedNumbersFrom(const std::vector<std::string>& arguments,
                                              std::size_t start, const Subject* subject) {
  const std::string_view first = withoutSign(arguments[start]);
  if (!isAllDigits(first) || first.size() > 3 || first.starts_with('0')) return {};
  std::vector<GroupedNumber> numbers;
  std::string text = arguments[start];
  bool isLikely = false;
  for (std::size_t at = start + 1; at < arguments.size() && leadingDigits(arguments[at]) == 3;
       ++at) {
    const std::string& group = arguments[at];
    const bool endsNumber = group.size() > 3;  // with a fraction or a unit
    text += group;
    // Nobody writes an argument as the 000 of 5,000. Frequencies and resistances are large, so
    // there 2,450,100 and 1,200 MHz are likely to be one number too.
    isLikely = isLikely || group.starts_with('0') ||
               (subject != nullptr && subject->hasMega && (at > start + 1 || endsNumber));
    if (isLikely) numbers.push_back({text, at + 1});
    if (endsNumber) break;
  }
  return numbers;
}

}  // namespace

std::size_t leadingDigits(std::string_view text) {
  return std::min(text.find_first_not_of("0123456789"), text.size());
}

std::vector<double> valueReadings(std::string_view text, std::string_view subject) {
  text = trim(text);
  if (const auto plain = parseScpiNumber(text))
    return std::isnan(*plain) ? std::vector<double>() : std::vector{*plain};
  const std::string_view digits = text.substr(0, decimalLength(text));
  const auto bare = parseScpiNumber(digits);
  if (!bare || !std::isfinite(*bare)) return {};
  const std::string_view suffix = trim(text.substr(digits.size()));
  const std::string upper = toUpper(suffix);
  const Subject* known = findSubject(subject);
  if (known != nullptr && hasUnitOf(*known, upper)) return unitReadings(text, *bare, suffix, known);

  std::vector<double> readings;
  if (known == nullptr) readings = unitReadings(text, *bare, suffix, known);
  const std::optional<int> exponent = bareMultiplier(upper);
  // Unless something else is being set, MA is a milliampere.
  if (!exponent || (known == nullptr && upper == "MA")) return readings;
  readings.push_back(*parseDecimal(digits, *exponent));
  if (suffix == "M" || (upper == "M" && known != nullptr && known->hasMega))
    readings.push_back(*parseDecimal(digits, 6));
  return readings;
}

std::vector<std::string> numbersWithCommas(const std::vector<std::string>& arguments,
                                           std::string_view subject) {
  if (arguments.size() < 2) return {};
  const std::string_view first = withoutSign(arguments[0]);
  if (!isAllDigits(first) || leadingDigits(arguments[1]) == 0) return {};
  const Subject* known = findSubject(subject);
  std::vector<std::string> numbers;
  if (known != nullptr && arguments.size() == 2) numbers.push_back(join(arguments, "."));
  const bool isGrouped =
      first.size() <= 3 && !first.starts_with('0') &&
      std::all_of(arguments.begin() + 1, arguments.end(),
                  [](const std::string& one) { return leadingDigits(one) == 3; });
  // `VOLT 1,100` may be a channel and a value, but nobody writes an argument as the 000 of 5,000.
  const bool isLikely = arguments[1].starts_with('0') ||
                        (known != nullptr && (arguments.size() > 2 || known->hasMega));
  if (isGrouped && isLikely) numbers.push_back(join(arguments, ""));
  return numbers;
}

std::vector<std::string> groupedNumbersAt(const std::vector<std::string>& arguments,
                                          std::size_t index, std::string_view subject) {
  const Subject* known = findSubject(subject);
  std::vector<std::string> numbers;
  const auto addFrom = [&](std::size_t start) {
    for (GroupedNumber& number : groupedNumbersFrom(arguments, start, known))
      numbers.push_back(std::move(number.text));
  };
  if (index >= arguments.size()) return numbers;
  addFrom(index);
  // Commas in an earlier number move the argument: in `1,000,50` the second may be 50.
  std::size_t moved = 0;
  for (std::size_t count = 0; count < index && moved < arguments.size(); ++count) {
    const std::vector<GroupedNumber> earlier = groupedNumbersFrom(arguments, moved, known);
    moved = earlier.empty() ? moved + 1 : earlier.back().end;
  }
  if (moved > index && moved < arguments.size()) {
    numbers.push_back(arguments[moved]);
    addFrom(moved);
  }
  return numbers;
}

std::string_view numberBeforeCommand(std::string_view text) {
  const std::string_view digits = text.substr(0, decimalLength(text));
  const std::string_view rest = trim(text.substr(digits.size()));
  if (digits.empty() || rest.empty() || !isLetter(rest.front())) return {};
  // These begin a multiplier, an exponent or a radix, and so does the X of 0x1F.
  const char next = toUpper(rest.front());
  const bool mayScale = std::string_view("ABCDEFGHKMNOPQTU").find(next) != std::string_view::npos ||
                        (next == 'X' && rest.size() > 1 && parseDecimal(digits) == 0);
  return mayScale ? std::string_view() : digits;
}

}  // namespace tactus::drivers
