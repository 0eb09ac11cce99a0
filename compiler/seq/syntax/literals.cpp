#include "compiler/seq/syntax/literals.hpp"

#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"
#include "base/text/utf8.hpp"
#include "base/time/durations.hpp"

namespace tactus::compiler::seq {

double numberValue(std::string_view written, Span span, Diagnostics& out) {
  const char base = written.size() > 2 && written[0] == '0' ? toLower(written[1]) : '0';
  if (base == 'x' || base == 'b') {
    const auto whole = parseWhole(written.substr(2), base == 'x' ? 16 : 2);
    if (!whole) {
      out.error(span, "{} is not a {} number of at most 53 significant bits", abbreviate(written),
                base == 'x' ? "hexadecimal" : "binary");
    }
    return whole.value_or(0);
  }
  const auto number = parseDuration(written);
  if (!number) {
    out.error(span, "{} is not a number", abbreviate(written))
        .hint("the only units are those of time: ns, us, ms, s, min, h and d");
  } else if (std::isinf(*number)) {
    out.error(span, "{} is too large for a number", abbreviate(written))
        .hint("the largest is about 1.8e308");
  }
  return number.value_or(0);
}

std::string unescape(std::string_view written) {
  constexpr std::string_view letters = "nrt\\\"$";
  constexpr std::string_view meanings = "\n\r\t\\\"$";
  std::string text;
  for (std::size_t at = 0; at < written.size(); ++at) {
    const std::string_view rest = written.substr(at + 1);
    const bool escapes = written[at] == '\\' && !rest.empty();
    const auto code = escapes && rest[0] == 'x' && rest.size() >= 3
                          ? parseWhole(rest.substr(1, 2), 16)
                          : std::nullopt;
    if (code) {
      text += utf8::encode(static_cast<char32_t>(*code));
      at += 3;
    } else if (escapes && letters.find(rest[0]) != std::string_view::npos) {
      text += meanings[letters.find(rest[0])];
      ++at;
    } else {
      text += written[at];
    }
  }
  return text;
}

}  // namespace tactus::compiler::seq
