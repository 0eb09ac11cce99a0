// Counting and cutting UTF-8 by characters.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace tactus::inline base::utf8 {

// The size of the character that `text` starts with, or 0 if it is malformed.
std::size_t validSequenceSize(std::string_view text);
bool isValid(std::string_view text);
std::size_t length(std::string_view text);
// Where character number `index` starts; the size of the text if it has no such character.
std::size_t offsetOf(std::string_view text, std::size_t index);
// The first character of valid, non-empty text.
char32_t decode(std::string_view text);
std::string encode(char32_t character);

}  // namespace tactus::inline base::utf8
