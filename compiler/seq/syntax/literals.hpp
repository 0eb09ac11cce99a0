// What the text of a number or of a piece of a string means.
#pragma once

#include <string>
#include <string_view>

#include "base/diagnostics/diagnostics.hpp"

namespace tactus::compiler::seq {

// A decimal, hexadecimal or binary number, or a duration. Reports a bad one, and gives 0 for it.
double numberValue(std::string_view written, Span span, Diagnostics& out);

// A backslash that starts no escape stays, as in "C:\data" or SCPI's "\,".
std::string unescape(std::string_view written);

}  // namespace tactus::compiler::seq
