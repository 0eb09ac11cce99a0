#include "base/text/json.hpp"

#include <fmt/core.h>

#include "base/text/numbers.hpp"
#include "base/text/utf8.hpp"

namespace tactus {

void appendJsonNumber(std::string& out, double number) {
  if (std::isnan(number)) {
    out += "null";
  } else if (std::isinf(number)) {
    out += number > 0 ? "1e999" : "-1e999";
  } else if (number == 0 && std::signbit(number)) {
    out += "-0.0";
  } else {
    appendNumber(out, number);
  }
}

std::string jsonText(std::string_view text) {
  std::string out = "\"";
  while (!text.empty()) {
    const auto first = static_cast<unsigned char>(text[0]);
    const std::size_t size = utf8::validSequenceSize(text);
    if (size == 0 || first < ' ') {
      out += first == '\n' ? "\\n" : fmt::format("\\u{:04x}", first);
    } else {
      if (first == '"' || first == '\\') out += '\\';
      out += text.substr(0, size);
    }
    text.remove_prefix(std::max<std::size_t>(size, 1));
  }
  return out + '"';
}

}  // namespace tactus
