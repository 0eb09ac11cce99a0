// Patterns with fields in braces, such as "V={:.3f}", as in Python and {fmt}.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace tactus::inline base {

struct FormatPattern {
  struct Field {
    std::string name;  // before the colon
    std::string spec;  // after it
  };

  // This constructor and formatField() throw std::invalid_argument, with a message for the user.
  explicit FormatPattern(std::string_view pattern);

  std::vector<Field> fields;
  std::vector<std::string> literals;  // before, between and after the fields
};

std::string formatField(std::string_view spec, double number);
std::string formatField(std::string_view spec, std::string_view text);

}  // namespace tactus::inline base
