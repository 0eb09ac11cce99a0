// What an instrument's reply means.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include <string>
#include "vm/value.hpp"

namespace tactus {

class Heap;

// A decimal, or #H, #Q or #B and digits. SCPI's 9.91E37 is NaN, and its ±9.9E37 infinite.
std::optional<double> parseScpiNumber(std::string_view text);

// A command to a device or driver may also have 0x and digits.
std::optional<double> parseHexArgument(std::string_view text);

// As an instrument would send it.
std::string formatScpiNumber(double number);

// Splits at separators that are neither inside double quotes nor behind a backslash. A quote that
// isn't closed runs to the end.
std::vector<std::string_view> splitFields(std::string_view reply, char separator = ',');

// Trimmed, a reply is a number, the text inside one quoted string, or text. It is never evaluated.
Value replyValue(Heap& heap, std::string_view reply);

}  // namespace tactus
