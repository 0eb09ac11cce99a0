// Turns the bytes that editors and instruments produce into UTF-8.
#pragma once

#include <string>
#include <string_view>

namespace tactus::inline base {

// Whatever isn't UTF-8 is read as Windows-1252.
std::string decodeLegacy(std::string_view bytes);

// As decodeLegacy, but also knows byte-order marks, UTF-16 and UTF-32, and ends lines with LF.
std::string decodeDocument(std::string_view bytes);

// The first line that, outside a comment, is plainly in none of those encodings; or 0.
std::size_t lineInUnknownEncoding(std::string_view bytes);

}  // namespace tactus::inline base
