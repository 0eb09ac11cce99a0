// The fields and numbers of an instrument's reply.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace tactus::inline base {

// A decimal, or #H, #Q or #B and digits. SCPI's 9.91E37 is NaN, and its ±9.9E37 infinite.
std::optional<double> parseScpiNumber(std::string_view text);

// Reads 0x and digits, which a command to a device or a driver may have as an argument.
std::optional<double> parseHexArgument(std::string_view text);

// Writes the number as an instrument would send it.
std::string formatScpiNumber(double number);

// n2EDM's rule: splits at separators that are neither inside double quotes nor behind a backslash.
// \" is no quote, and a quote that isn't closed runs to the end.
std::vector<std::string_view> splitAtUnescaped(std::string_view text, char separator);

// Splits at commas by that rule. A backslash counts as an ordinary character if the quotes pair up
// only then, as in "C:\data\",1024.
std::vector<std::string_view> splitFields(std::string_view reply);

// What stands inside, if all of the text is one string in double quotes.
std::optional<std::string> insideQuotes(std::string_view text);

}  // namespace tactus::inline base
