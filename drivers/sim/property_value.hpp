// The values of simulated properties: taking them from a message, and writing them into a reply.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "drivers/sim/definition.hpp"

namespace tactus::drivers::sim {

struct PropertyValue {
  // As Python would show it: 100.0 for a float, 100 for an int.
  static PropertyValue ofFloat(double number);

  std::string text;
  std::optional<double> number;
};

// Nothing if the text breaks the property's specs.
std::optional<PropertyValue> acceptValue(const Property& property, std::string_view text);

struct SetterMatch {
  std::string value;
  std::optional<std::string> channel;
};

std::optional<SetterMatch> matchSetter(const FormatPattern& pattern, std::string_view message);

// Throws std::invalid_argument if the pattern doesn't suit the value.
std::string fillReply(std::string_view pattern, const PropertyValue& value,
                      std::string_view channel);

}  // namespace tactus::drivers::sim
