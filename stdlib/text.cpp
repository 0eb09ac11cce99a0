#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "base/text/comma_hint.hpp"
#include "base/text/format.hpp"
#include "base/text/strings.hpp"
#include "base/text/utf8.hpp"
#include "base/units/quantity.hpp"
#include "stdlib/topics.hpp"
#include "vm/values/display.hpp"
#include "vm/values/reply_value.hpp"

namespace tactus::stdlib {
namespace {

using std::string_view;

double toNumber(const vm::Call& call, vm::Value value) {
  if (value.isNumber()) return value.number();
  const string_view text = value.isText() ? value.text().view() : "";
  if (const auto number = parseQuantity(text)) return *number;
  std::string hint;
  if (isDecimalComma(text, text.find(',')))
    hint = R"(if that is a decimal comma, use REPLACE(text, ",", "."))";
  if (mayMarkThousands(text)) hint += R"(; if it marks thousands, use REPLACE(text, ",", ""))";
  call.refuseArgument(0, "a number, with or without a unit", hint);
}

std::size_t occurrences(string_view text, string_view part) {
  std::size_t count = 0;
  for (auto at = text.find(part); at != string_view::npos; at = text.find(part, at + part.size()))
    ++count;
  return count;
}

vm::Value splitText(vm::Call& call, string_view text, std::optional<string_view> separator) {
  if (separator && separator->empty()) call.refuseArgument(1, "text that isn't empty");
  vm::Heap& heap = call.heap();
  const bool nonFinite = call.arguments()[0].text().holdsNonFinite();
  std::vector<vm::Value> parts;
  if (separator) {
    const std::size_t count = occurrences(text, *separator) + 1;
    vm::Heap::checkItems(static_cast<double>(count));
    parts.reserve(count);
    for (const string_view part : split(text, *separator))
      parts.push_back(heap.text(part, nonFinite));
  }
  for (text = trim(text); !separator && !text.empty(); text = trim(text)) {
    const auto size =
        static_cast<std::size_t>(std::find_if(text.begin(), text.end(), isSpace) - text.begin());
    parts.push_back(heap.text(text.substr(0, size), nonFinite));
    text.remove_prefix(size);
  }
  return heap.list(parts);
}

vm::Value format(vm::Call& call, string_view written, vm::Rest values) try {
  const FormatPattern pattern(written);
  if (pattern.fields.size() != values.size()) {
    throw ScriptError(
        fmt::format("FORMAT: {} has {}, but there {} {}", excerpt(written),
                    counted(pattern.fields.size(), "field"), values.size() == 1 ? "is" : "are",
                    counted(values.size(), "value")),
        written.find('%') != string_view::npos ? "a field is written {} or {:.3f}, not with %"
                                               : "");
  }
  std::string text = pattern.literals[0];
  bool nonFinite = false;
  for (std::size_t index = 0; index < values.size(); ++index) {
    const auto& [name, spec] = pattern.fields[index];
    if (!name.empty())
      throw std::invalid_argument(fmt::format("a field is {{}} or {{:format}}, not {{{}}}", name));
    vm::Display plain;
    plain.append(values[index]);
    nonFinite = nonFinite || plain.holdsNonFinite;
    text += values[index].isNumber() ? formatField(spec, values[index].number())
                                     : formatField(spec, plain.text);
    text += pattern.literals[index + 1];
    vm::Heap::checkTextBytes(text.size());
  }
  return call.heap().text(text, nonFinite);
} catch (const std::invalid_argument& error) {
  throw ScriptError(fmt::format("FORMAT: {}", error.what()));
}

std::string withPrefix(double value, string_view unit, int digits) {
  constexpr std::array prefixes = {"a", "f", "p", "n", "u", "m", "", "k", "M", "G", "T", "P"};
  constexpr int smallest = -18;
  if (value == 0 || !std::isfinite(value)) return fmt::format("{} {}", formatNumber(value), unit);
  // Rounded first, because 999.96 to four digits belongs to the next prefix.
  const std::string rounded = fmt::format("{:.{}e}", value, digits - 1);
  const int exponent = std::stoi(rounded.substr(rounded.find('e') + 1));
  if (exponent < smallest || exponent >= smallest + (3 * std::ssize(prefixes)))
    return fmt::format("{} {}", rounded, unit);
  const int step = (exponent - smallest) / 3;
  const int shift = smallest + (3 * step);
  return fmt::format("{:.{}f} {}{}", parseDecimal(rounded, -shift).value_or(NAN),
                     std::max(0, digits - 1 - (exponent - shift)), prefixes[step], unit);
}

void addConversions(vm::Builtins& builtins) {
  builtins.add("TEXT(value)", "The value as `PRINT` shows it.",
               [](vm::Call& call, vm::Value value) {
                 vm::Display shown;
                 shown.append(value);
                 return call.heap().text(shown.text, shown.holdsNonFinite);
               });
  builtins.add("NUMBER(text)",
               "The number in a text such as `+1.2E+00`, `#H1F` or `500mA`, without its SI prefix "
               "(`M` is mega). Anything else is an error.",
               [](vm::Call& call, vm::Value value) { return toNumber(call, value); });
  builtins.add("ISNUMBER(value)", "Whether `NUMBER` would accept it.", [](vm::Value value) {
    return value.isNumber() || (value.isText() && parseQuantity(value.text().view()).has_value());
  });
  builtins.add(
      "FORMAT(pattern, values...)",
      "Fills the values into fields such as `{}`, `{:.3f}`, `{:+.2e}`, `{:>8}` and `{:04X}`, which "
      "are Python's.",
      [](vm::Call& call, string_view pattern, vm::Rest values) {
        return format(call, pattern, values);
      });
  builtins.add("FORMAT_SI(x, unit [, digits])",
               "x with an SI prefix and that many digits, by default 4: `1.500 kV`.",
               [](vm::Call& call, double x, string_view unit, std::optional<std::size_t> wanted) {
                 const std::size_t digits = wanted.value_or(4);
                 if (digits < 1 || digits > 17) call.refuseArgument(2, "1 to 17");
                 return call.heap().text(trim(withPrefix(x, unit, static_cast<int>(digits))),
                                         !std::isfinite(x));
               });
  builtins.add("CHAR(code)", "The character with this Unicode number.",
               [](vm::Call& call, std::size_t code) {
                 if (code > 0x10FFFF || (code >= 0xD800 && code <= 0xDFFF))
                   call.refuseArgument(0, "the number of a character");
                 return utf8::encode(static_cast<char32_t>(code));
               });
  builtins.add("CODE(character)", "The Unicode number of a character.",
               [](vm::Call& call, string_view text) {
                 if (utf8::length(text) != 1) call.refuseArgument(0, "one character");
                 return static_cast<std::uint32_t>(utf8::decode(text));
               });
}

}  // namespace

void addText(vm::Builtins& builtins) {
  builtins.beginPlainTopic("Text");
  addConversions(builtins);
  builtins.add("SPLIT(text [, separator])",
               "The texts between the separators; without one, the words.",
               [](vm::Call& call, string_view text, std::optional<string_view> separator) {
                 return splitText(call, text, separator);
               });
  builtins.add("FIELDS(reply)", "All fields of a reply, each as `REQUEST` would give it.",
               [](vm::Call& call, vm::Value reply) {
                 if (reply.isNumber()) return std::vector{reply};
                 std::vector<vm::Value> values;
                 for (const string_view field :
                      splitFields(vm::detail::fromArgument<string_view>(call, 0))) {
                   values.push_back(vm::replyValue(call.heap(), field));
                 }
                 return values;
               });
  builtins.add("JOIN(list, separator)", "The items as one text.",
               [](vm::Call& call, const vm::List& list, string_view separator) {
                 vm::Display joined;
                 for (std::size_t index = 0; index < list.size(); ++index) {
                   if (index > 0) joined.text += separator;
                   joined.append(list[index]);
                 }
                 return call.heap().text(joined.text, joined.holdsNonFinite);
               });
  builtins.add("REPLACE(text, old, new)", "Replaces every occurrence.",
               [](vm::Call& call, string_view text, string_view from, string_view to) {
                 if (from.empty()) call.refuseArgument(1, "text that isn't empty");
                 vm::Heap::checkTextBytes(occurrences(text, from) * to.size());
                 return replaceAll(text, from, to);
               });
  builtins.add("TRIM(text)", "Without white space at either end.",
               [](string_view text) { return trim(text); });
  builtins.add("UPPER(text)", "With a to z in upper case.",
               [](string_view text) { return toUpper(text); });
  builtins.add("LOWER(text)", "With A to Z in lower case.",
               [](string_view text) { return toLower(text); });
  builtins.add("STARTSWITH(text, start)", "Whether the text begins so.",
               [](string_view text, string_view start) { return text.starts_with(start); });
  builtins.add("ENDSWITH(text, end)", "Whether the text ends so.",
               [](string_view text, string_view end) { return text.ends_with(end); });
}

}  // namespace tactus::stdlib
