#include "base/text/encoding.hpp"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <system_error>

#include "base/text/strings.hpp"
#include "base/text/utf8.hpp"

namespace tactus::inline base {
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

const Encoding* wideEncodingOf(std::string_view bytes) {
  for (const Encoding& encoding : wideEncodings) {
    if (bytes.starts_with(encoding.mark)) return &encoding;
  }
  return unmarkedUtf16(bytes);
}

std::string withLineFeeds(std::string text) {
  if (text.find('\r') == std::string::npos) return text;
  text = replaceAll(text, "\r\n", "\n");
  std::replace(text.begin(), text.end(), '\r', '\n');
  return text;
}

// For all our languages at once. SML's ! is an operator in a script, where a text may follow it.
std::string_view withoutComment(std::string_view line) {
  bool isQuoted = false;
  for (std::size_t at = 0; at < line.size(); ++at) {
    const std::string_view rest = line.substr(at);
    if (rest[0] == '"') isQuoted = !isQuoted;
    if (isQuoted || (at > 0 && !isSpace(line[at - 1]) && line[at - 1] != ';')) continue;
    if (rest[0] == '#' || rest.starts_with("//") || rest.starts_with("/*") ||
        (rest[0] == '!' && rest.find('"') == std::string_view::npos))
      return line.substr(0, at);
  }
  return line;
}

// Western words have accents here and there. Chinese or Cyrillic ones have nothing else.
bool looksWestern(std::string_view line) {
  constexpr std::string_view undefined = "\x81\x8D\x8F\x90\x9D";
  constexpr std::size_t foreignRun = 4;
  std::size_t run = 0;
  std::string strays;
  while (!line.empty()) {
    const std::size_t size = utf8::validSequenceSize(line);
    if (size == 0 && undefined.find(line[0]) != std::string_view::npos) return false;
    if (size == 0 && strays.find(line[0]) == std::string::npos) strays += line[0];
    if (size == 1) strays.clear();
    run = size == 1 ? 0 : run + std::max<std::size_t>(size, 1);
    if (run >= foreignRun && strays.size() > 1) return false;
    line.remove_prefix(std::max<std::size_t>(size, 1));
  }
  return true;
}

}  // namespace

// A file touched by two editors can hold both encodings, even on one line.
std::string decodeLegacy(std::string_view bytes) {
  if (utf8::isValid(bytes)) return std::string(bytes);
  static const std::array<std::string, 256> characters = [] {
    std::array<std::string, 256> all;
    for (std::size_t byte = 0; byte < all.size(); ++byte)
      all[byte] = convert(std::string(1, static_cast<char>(byte)), windows1252);
    return all;
  }();
  std::string result;
  while (!bytes.empty()) {
    const std::size_t size = utf8::validSequenceSize(bytes);
    result += size > 0 ? bytes.substr(0, size) : characters[static_cast<std::uint8_t>(bytes[0])];
    bytes.remove_prefix(std::max<std::size_t>(size, 1));
  }
  return result;
}

std::size_t lineInUnknownEncoding(std::string_view bytes) {
  if (utf8::isValid(bytes) || wideEncodingOf(bytes) != nullptr) return 0;
  const std::string text = withLineFeeds(std::string(bytes));
  std::size_t number = 0;
  for (const std::string_view line : split(text, "\n")) {
    ++number;
    if (!looksWestern(withoutComment(line))) return number;
  }
  return 0;
}

std::string decodeDocument(std::string_view bytes) {
  if (bytes.starts_with(utf8Mark)) bytes.remove_prefix(utf8Mark.size());
  const Encoding* wide = wideEncodingOf(bytes);
  // Files joined with `cat` have marks in the middle too.
  std::string text = withLineFeeds(
      replaceAll(wide != nullptr ? convert(bytes, *wide) : decodeLegacy(bytes), utf8Mark, ""));
  // DOS ends a file with Ctrl-Z.
  if (text.ends_with('\x1A')) text.pop_back();
  return text;
}

}  // namespace tactus::inline base
