#include "drivers/epics/reading.hpp"

#include <charconv>

#include "drivers/epics/pv_name.hpp"
#include "drivers/fieldbus/fieldbus.hpp"

namespace tactus::drivers::epics {
namespace {

using Numbers = std::vector<double>;

std::string bytesOf(const Numbers& numbers) {
  std::string bytes;
  for (const double number : numbers) bytes += static_cast<char>(static_cast<int>(number));
  return bytes;
}

bool isPrintableUtf8(std::string_view text) {
  int owed = 0;
  for (const char c : text) {
    const int ones = std::countl_one(static_cast<unsigned char>(c));
    const bool isControl = ones == 0 && (c < ' ' || c == '\x7F') && !isSpace(c);
    if (isControl || ones > 4 || (ones == 1) != (owed > 0)) return false;
    owed = ones == 1 ? owed - 1 : std::max(ones - 1, 0);
  }
  return owed == 0;
}

// Arrays of chars hold both texts and small numbers, and the server doesn't say which. By custom, a
// text ends in a zero.
bool looksLikeText(std::string_view bytes) {
  const std::size_t end = bytes.find('\0');
  return end != std::string_view::npos && (end > 0 || bytes.size() == 1) &&
         bytes.find_first_not_of('\0', end) == std::string_view::npos &&
         isPrintableUtf8(bytes.substr(0, end));
}

// In quotes, unless it is sure to be read as one field, and as text.
std::string asField(const std::string& text) {
  if (!text.empty() && isLetter(text.front()) && !isSpace(text.back()) &&
      text.find_first_of(",\"\\") == std::string::npos)
    return text;
  std::string field = "\"";
  for (const char c : text) field.append(c == '"' ? 2 : 1, c);
  return field + '"';
}

// A reply spells what isn't finite as SCPI does.
std::string asField(double number) {
  if (std::isnan(number)) return "9.91E37";
  std::array<char, 32> digits{};
  const double finite = std::isinf(number) ? std::copysign(9.9e37, number) : number;
  return {digits.data(), std::to_chars(digits.begin(), digits.end(), finite).ptr};
}

template <typename Item>
std::string asFields(const std::vector<Item>& items) {
  std::string fields;
  for (const Item& item : items) fields += (fields.empty() ? "" : ",") + asField(item);
  return fields;
}

}  // namespace

std::optional<Form> formNamed(const std::string& word) {
  if (lowered(word) == "text") return Form::Text;
  if (lowered(word) == "numbers") return Form::Numbers;
  return std::nullopt;
}

long Reading::type() const {
  const PvName parts(name);
  if (parts.isLongForm()) return ca::timed + ca::Char;
  if (form == Form::Numbers) return ca::timed + ca::Double;
  // As text, a state without a label would be empty. The other fields are menus, whose choices all
  // have one, and may be more than the type `labelled` holds.
  if (shape == Shape{ca::Enum, 1})
    return parts.isMainField() ? ca::labelled : ca::timed + ca::String;
  // Only as doubles do signed and unsigned chars both come right.
  return ca::timed + (shape.type == ca::String ? ca::String : ca::Double);
}

bool Reading::mayBeCut(const Sample& sample) const {
  return shape == Shape{ca::String, 1} && sample.texts.size() == 1 &&
         sample.texts[0].size() == ca::stringSize - 1;
}

driver::Datum Reading::value(Sample sample) const {
  if (!sample.texts.empty()) return shape.capacity == 1 ? sample.texts[0] : asFields(sample.texts);
  if (!sample.labels.empty() && sample.numbers.size() == 1) {
    const auto index = static_cast<std::size_t>(sample.numbers[0]);
    if (index < sample.labels.size() && !sample.labels[index].empty()) return sample.labels[index];
  }
  if (shape.type == ca::Char && form != Form::Numbers) {
    const std::string bytes = bytesOf(sample.numbers);
    if (form == Form::Text || PvName(name).isLongForm() ||
        (shape.capacity > 1 && looksLikeText(bytes)))
      return bytes.substr(0, bytes.find('\0'));
  }
  return std::move(sample.numbers);
}

std::string Reading::valueAndQuality(const Sample& sample) const {
  constexpr std::array qualities = {",good", ",uncertain", ",bad", ",invalid"};
  const char* quality = qualities.at(static_cast<std::size_t>(sample.quality));
  if (!sample.texts.empty() && shape.capacity > 1) return asFields(sample.texts) + quality;
  const driver::Datum datum = value(sample);
  if (const auto* numbers = std::get_if<Numbers>(&datum)) return asFields(*numbers) + quality;
  // A text that is a number stays one, as it does without the quality.
  const auto& text = std::get<std::string>(datum);
  return (text.find_first_of(",\"\\") == std::string::npos ? text : asField(text)) + quality;
}

std::string warningOfCut(const std::string& name) {
  return "the text of " + name + " may be cut at 39 bytes, because " + PvName(name).longForm() +
         " isn't found";
}

std::string alarmName(int alarm) {
  constexpr std::array names = {
      "NO_ALARM", "READ", "WRITE",   "HIHI",    "HIGH",        "LOLO",        "LOW",  "STATE",
      "COS",      "COMM", "TIMEOUT", "HWLIMIT", "CALC",        "SCAN",        "LINK", "SOFT",
      "BAD_SUB",  "UDF",  "DISABLE", "SIMM",    "READ_ACCESS", "WRITE_ACCESS"};
  return alarm >= 0 && alarm < std::ssize(names) ? names.at(alarm) : std::to_string(alarm);
}

}  // namespace tactus::drivers::epics
