#include "drivers/sim/property_value.hpp"

#include <algorithm>

#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"

namespace tactus::drivers::sim {
namespace {

bool isNumericSpec(std::string_view spec) {
  return !spec.empty() &&
         std::string_view("dxXobeEfFgG").find(spec.back()) != std::string_view::npos;
}

// The field's text as a value, if it is of the kind that the spec names.
std::optional<std::string> readField(std::string_view spec, std::string_view text) {
  if (!isNumericSpec(spec)) return std::string(text);
  text = trim(text);
  const char kind = toLower(spec.back());
  if (kind == 'x' || kind == 'o' || kind == 'b') {
    const auto whole = parseWhole(text, kind == 'b' ? 2 : 8 * (kind == 'x' ? 2 : 1));
    return whole ? std::optional(formatNumber(*whole)) : std::nullopt;
  }
  const auto number = parseDecimal(text);
  if (!number || (kind == 'd' && !isWhole(*number))) return std::nullopt;
  return kind == 'd' ? formatNumber(*number) : PropertyValue::ofFloat(*number).text;
}

}  // namespace

PropertyValue PropertyValue::ofFloat(double number) {
  std::string text = formatNumber(number);
  if (text.find_first_not_of("-0123456789") == std::string::npos) text += ".0";
  return {std::move(text), number};
}

std::optional<PropertyValue> acceptValue(const Property& property, std::string_view text) {
  const std::optional<double> number = parseDecimal(trim(text));
  if (property.dynamics && !number) return std::nullopt;
  if (!property.specs) return PropertyValue{std::string(text), number};

  const Specs& specs = *property.specs;
  const bool isText = specs.type == Specs::Type::Text;
  const auto equals = [&](const std::string& valid) {
    return isText ? valid == text : parseDecimal(valid) == number;
  };
  if (!specs.valid.empty() && std::none_of(specs.valid.begin(), specs.valid.end(), equals))
    return std::nullopt;
  if (isText) return PropertyValue{std::string(text), number};
  if (!number || (specs.min && *number < *specs.min) || (specs.max && *number > *specs.max))
    return std::nullopt;
  if (specs.type == Specs::Type::Float) return PropertyValue::ofFloat(*number);
  return isWhole(*number) ? std::optional(PropertyValue{formatNumber(*number), number})
                          : std::nullopt;
}

// Each field ends at the first place where the text after it fits, and the last one at the end.
std::optional<SetterMatch> matchSetter(const FormatPattern& pattern, std::string_view message) {
  if (!message.starts_with(pattern.literals.front())) return std::nullopt;
  message.remove_prefix(pattern.literals.front().size());
  SetterMatch match;
  std::vector<std::string> values;
  for (std::size_t index = 0; index < pattern.fields.size(); ++index) {
    const auto& [name, spec] = pattern.fields[index];
    const std::string& after = pattern.literals[index + 1];
    std::size_t end =
        after.empty() && isNumericSpec(spec) ? decimalLength(message) : message.find(after);
    if (index + 1 == pattern.fields.size())
      end = message.ends_with(after) ? message.size() - after.size() : std::string_view::npos;
    const auto value =
        end == std::string_view::npos ? std::nullopt : readField(spec, message.substr(0, end));
    if (!value) return std::nullopt;
    message.remove_prefix(end + after.size());
    if (name == "ch_id") {
      match.channel = *value;
    } else if (name != "_") {
      values.push_back(*value);
    }
  }
  match.value = join(values, ",");
  return message.empty() ? std::optional(std::move(match)) : std::nullopt;
}

std::string fillReply(std::string_view pattern, const PropertyValue& value,
                      std::string_view channel) {
  const FormatPattern parsed(pattern);
  std::string reply = parsed.literals.front();
  for (std::size_t index = 0; index < parsed.fields.size(); ++index) {
    const auto& [name, spec] = parsed.fields[index];
    if (name == "ch_id") {
      reply += channel;
    } else if (value.number && !spec.empty() && spec.back() != 's') {
      reply += formatField(spec, *value.number);
    } else {
      reply += formatField(spec, value.text);
    }
    reply += parsed.literals[index + 1];
  }
  return reply;
}

}  // namespace tactus::drivers::sim
