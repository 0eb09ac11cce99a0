#include "vm/text/encoding.hpp"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <system_error>

#include "vm/text/strings.hpp"
#include "vm/text/utf8.hpp"

namespace tactus {
namespace {

using namespace std::string_view_literals;

struct Encoding {
  const char* name;
  std::string_view mark;
  std::size_t unitBytes;
};

// UTF-32LE comes first because its mark starts with that of UTF-16LE.
constexpr std::array<Encoding, 4> wideEncodings = {{{"UTF-32LE", "\xFF\xFE\0\0"sv, 4},
                                                    {"UTF-32BE", "\0\0\xFE\xFF"sv, 4},
                                                    {"UTF-16LE", "\xFF\xFE", 2},
                                                    {"UTF-16BE", "\xFE\xFF", 2}}};
constexpr Encoding windows1252 = {"CP1252", "", 1};
constexpr std::string_view utf8Mark = "\xEF\xBB\xBF";

// A unit that the encoding doesn't define becomes U+FFFD.
std::string convert(std::string_view bytes, const Encoding& from) {
  iconv_t converter = iconv_open("UTF-8", from.name);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) {
    throw std::system_error(errno, std::generic_category(), from.name);
  }
  std::string input(bytes);
  char* next = input.data();
  std::size_t left = input.size();
  std::string result;
  while (left > 0) {
    std::array<char, 4096> buffer{};
    char* out = buffer.data();
    std::size_t room = buffer.size();
    const bool stopped = iconv(converter, &next, &left, &out, &room) == SIZE_MAX && errno != E2BIG;
    result.append(buffer.data(), out);
    if (stopped) {
      const std::size_t skipped = std::min(left, from.unitBytes);
      next += skipped;
      left -= skipped;
      result += "\uFFFD";
    }
  }
  iconv_close(converter);
  return result;
}

// Without a mark, UTF-16 shows in the zero bytes of its ASCII characters.
const Encoding* unmarkedUtf16(std::string_view bytes) {
  const std::string_view sample = bytes.substr(0, 512);
  std::array<std::size_t, 2> zeros{};
  for (std::size_t at = 0; at < sample.size(); ++at) zeros[at % 2] += sample[at] == '\0' ? 1 : 0;
  if (zeros[0] == 0 && zeros[1] > sample.size() / 4) return &wideEncodings[2];
  if (zeros[1] == 0 && zeros[0] > sample.size() / 4) return &wideEncodings[3];
  return nullptr;
}

std::string decodeAny(std::string_view bytes) {
  for (const Encoding& encoding : wideEncodings) {
    if (bytes.starts_with(encoding.mark)) return convert(bytes, encoding);
  }
  if (const Encoding* encoding = unmarkedUtf16(bytes)) return convert(bytes, *encoding);
  return decodeLegacy(bytes);
}

}  // namespace

std::string decodeLegacy(std::string_view bytes) {
  if (utf8::isValid(bytes)) return std::string(bytes);
  // A file touched by two editors can hold both encodings, so each line is judged alone.
  std::string result;
  for (const std::string_view line : split(bytes, "\n")) {
    result += utf8::isValid(line) ? std::string(line) : convert(line, windows1252);
    result += '\n';
  }
  result.pop_back();
  return result;
}

std::string decodeDocument(std::string_view bytes) {
  if (bytes.starts_with(utf8Mark)) bytes.remove_prefix(utf8Mark.size());
  // Files joined with `cat` have marks in the middle too.
  std::string text = replaceAll(decodeAny(bytes), utf8Mark, "");
  if (text.find('\r') != std::string::npos) {
    text = replaceAll(text, "\r\n", "\n");
    std::replace(text.begin(), text.end(), '\r', '\n');
  }
  // DOS ends a file with Ctrl-Z.
  if (text.ends_with('\x1A')) text.pop_back();
  return text;
}

}  // namespace tactus
