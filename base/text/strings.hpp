// Small helpers on text. Letter case is ASCII's, whatever the locale.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace tactus::inline base {

constexpr bool isDigit(char c) { return c >= '0' && c <= '9'; }
constexpr bool isLower(char c) { return c >= 'a' && c <= 'z'; }
constexpr bool isUpper(char c) { return c >= 'A' && c <= 'Z'; }
constexpr bool isLetter(char c) { return isLower(c) || isUpper(c); }
constexpr bool isWordCharacter(char c) { return isLetter(c) || isDigit(c) || c == '_'; }
constexpr bool isSpace(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }
constexpr char toUpper(char c) { return isLower(c) ? static_cast<char>(c - 'a' + 'A') : c; }
constexpr char toLower(char c) { return isUpper(c) ? static_cast<char>(c - 'A' + 'a') : c; }

std::string toUpper(std::string_view text);
std::string toLower(std::string_view text);
bool equalIgnoringCase(std::string_view a, std::string_view b);
// `*` stands for any text, and case is ignored.
bool matchesPattern(std::string_view text, std::string_view pattern);
std::string_view trim(std::string_view text);
// How many of the first characters are letters, digits, `_`, or among `extra`.
std::size_t wordLength(std::string_view text, std::string_view extra = {});
std::vector<std::string_view> split(std::string_view text, std::string_view separator);
std::string replaceAll(std::string_view text, std::string_view from, std::string_view to);
std::string join(const std::vector<std::string>& parts, std::string_view separator);

// The text as a string literal, with control characters and stray bytes escaped.
std::string quote(std::string_view text);
// At most `characters` of the text, with "…" if that cuts it.
std::string abbreviate(std::string_view text, std::size_t characters = 80);
// Quoted and abbreviated, for use in a message.
std::string excerpt(std::string_view text);
// "1 item", "2 items".
std::string counted(std::size_t count, std::string_view noun);

}  // namespace tactus::inline base
