#include "data/tables/csv_cell.hpp"

#include <algorithm>
#include <array>
#include <initializer_list>

#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"
#include "base/units/quantity.hpp"

namespace tactus::data::csv {
namespace {

bool isOneOf(std::string_view text, std::initializer_list<std::string_view> words) {
  return std::any_of(words.begin(), words.end(),
                     [text](std::string_view word) { return equalIgnoringCase(text, word); });
}

bool isDigits(std::string_view text) {
  return !text.empty() && std::all_of(text.begin(), text.end(), isDigit);
}

std::string_view withoutSign(std::string_view text) {
  return text.substr(text.starts_with('-') || text.starts_with('+') ? 1 : 0);
}

// One factor of a unit, without its power.
bool isSimpleUnit(std::string_view word) {
  if (parseQuantity("1 " + std::string(word))) return true;
  if (word.ends_with('s')) word.remove_suffix(1);
  return isOneOf(word,
                 {"a.u.",   "arb",    "arb.", "unit",  "count",  "cp",      "event",  "volt",
                  "amp",    "ampere", "watt", "hertz", "kelvin", "celsius", "tesla",  "degree",
                  "second", "minute", "hour", "day",   "metre",  "meter",   "percent"});
}

}  // namespace

std::optional<double> Cell::number(char decimal) const {
  if (decimal == ',' && text.find('.') != std::string::npos) return std::nullopt;
  if (const auto usual = parseDecimal(text)) return usual;
  std::string plain = replaceAll(text, "\u2212", "-");
  if (isEmpty() || isOneOf(withoutSign(plain), {"nan"})) return NAN;
  if (isOneOf(withoutSign(plain), {"inf", "infinity"}))
    return plain[0] == '-' ? -HUGE_VAL : HUGE_VAL;
  std::replace(plain.begin(), plain.end(), decimal, '.');
  // Fortran writes 1.5D+03.
  if (plain.find('.') != std::string::npos)
    plain = replaceAll(replaceAll(plain, "D+", "E+"), "D-", "E-");
  return parseDecimal(plain);
}

bool Cell::isNumeric() const {
  return std::any_of(text.begin(), text.end(), isDigit) && (number('.') || number(','));
}

bool Cell::hasThousandsMark() const {
  const std::size_t mark = text.find_first_of(",. '");
  if (mark == std::string::npos || mark == 0 || mark > 4 || text.size() < mark + 4 || isNumeric())
    return false;
  const bool groupOfThree = isDigits(text.substr(mark + 1, 3)) && !isDigit(text[mark + 4]);
  // An IP address has groups of three too.
  return groupOfThree && std::count(text.begin(), text.end(), '.') < 3 &&
         text.find_first_not_of("+-0123456789,. '") == std::string::npos;
}

bool Cell::isCode() const {
  const std::size_t letter = text.find_first_of("eE");
  if (letter == std::string::npos) return text.size() > 1 && text[0] == '0' && isDigits(text);
  return isDigits(text.substr(0, letter)) && isDigits(text.substr(letter + 1));
}

bool Cell::hasTooManyDigits() const {
  const std::string_view digits = withoutSign(text);
  return digits.size() > 15 && isDigits(digits) && !parseWhole(digits, 10);
}

bool Cell::startsWithDate() const {
  return text.size() >= 10 && text[4] == '-' && text[7] == '-' &&
         isDigits(replaceAll(text.substr(0, 10), "-", ""));
}

bool Cell::isUnit() const {
  if (isEmpty() || isPlaceholder()) return false;
  if ((text.front() == '[' && text.back() == ']') || (text.front() == '(' && text.back() == ')'))
    return !Cell{text.substr(1, text.size() - 2)}.isNumeric();
  std::string factors = text;
  for (const char* mark : {"/", "*", "^", "-", "(", ")", "·", "²", "³", "⁻", "¹", "√", "sqrt"})
    factors = replaceAll(factors, mark, " ");
  bool hasFactor = false;
  for (std::string_view word : split(factors, " ")) {
    word = word.substr(0, word.find_last_not_of("0123456789") + 1);
    if (word.empty()) continue;
    if (isDigit(word[0]) || !isSimpleUnit(word)) return false;
    hasFactor = true;
  }
  // 5 V is a value, and 1/s a unit.
  return hasFactor && (decimalLength(text) == 0 || text.starts_with("1/"));
}

bool Cell::isPlaceholder() const {
  return text.find_first_not_of("-?") == std::string::npos || text == "NA" ||
         isOneOf(text, {"n/a", "n.a.", "null", "none", "nan", "–", "—"}) ||
         startsWithSpreadsheetError(text);
}

bool startsWithSpreadsheetError(std::string_view text) {
  constexpr std::array errors = {"#N/A",  "#DIV/0!", "#VALUE!", "#REF!",
                                 "#NUM!", "#NAME?",  "#NULL!"};
  return std::any_of(errors.begin(), errors.end(),
                     [text](const char* error) { return text.starts_with(error); });
}

}  // namespace tactus::data::csv
