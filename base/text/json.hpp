// Numbers and texts in JSON, for output that is too large to build a tree of.
#pragma once

#include <string>
#include <string_view>

namespace tactus {

// It reads back exactly. JSON has no NaN, which becomes null; an infinity is ±1e999.
void appendJsonNumber(std::string& out, double number);

// In quotes. A byte that isn't UTF-8 is taken as Latin-1.
std::string jsonText(std::string_view text);

}  // namespace tactus
