#include "base/text/utf8.hpp"

#include <algorithm>
#include <array>

namespace tactus::inline base::utf8 {
namespace {

bool continues(char byte) { return (static_cast<unsigned char>(byte) & 0xC0) == 0x80; }

std::size_t announcedSize(char lead) {
  const auto byte = static_cast<unsigned char>(lead);
  if (byte < 0x80) return 1;
  if (byte < 0xC0 || byte >= 0xF8) return 0;
  if (byte < 0xE0) return 2;
  return byte < 0xF0 ? 3 : 4;
}

}  // namespace

char32_t decode(std::string_view text) {
  const std::size_t size = announcedSize(text.front());
  const auto lead = static_cast<unsigned char>(text.front());
  if (size <= 1) return lead;
  char32_t character = lead & (0x7FU >> size);
  for (const char byte : text.substr(1, size - 1)) character = (character << 6) | (byte & 0x3F);
  return character;
}

std::size_t validSequenceSize(std::string_view text) {
  const std::size_t size = announcedSize(text.front());
  if (size <= 1) return size;
  if (size > text.size() || !std::all_of(text.begin() + 1, text.begin() + size, continues))
    return 0;
  constexpr std::array<char32_t, 5> smallest = {0, 0, 0x80, 0x800, 0x10000};
  const char32_t character = decode(text);
  const bool surrogate = character >= 0xD800 && character <= 0xDFFF;
  return character < smallest[size] || character > 0x10FFFF || surrogate ? 0 : size;
}

bool isValid(std::string_view text) {
  while (!text.empty()) {
    const std::size_t size = validSequenceSize(text);
    if (size == 0) return false;
    text.remove_prefix(size);
  }
  return true;
}

std::size_t length(std::string_view text) {
  return text.size() - std::count_if(text.begin(), text.end(), continues);
}

std::size_t offsetOf(std::string_view text, std::size_t index) {
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (!continues(text[at]) && index-- == 0) return at;
  }
  return text.size();
}

std::string encode(char32_t character) {
  if (character < 0x80) return {static_cast<char>(character)};
  const std::size_t size = 2 + (character >= 0x800 ? 1 : 0) + (character >= 0x10000 ? 1 : 0);
  std::string bytes(size, '\0');
  for (std::size_t at = size - 1; at > 0; --at, character >>= 6) {
    bytes[at] = static_cast<char>(0x80 | (character & 0x3F));
  }
  bytes[0] = static_cast<char>((0xF00U >> size) | character);
  return bytes;
}

}  // namespace tactus::inline base::utf8
