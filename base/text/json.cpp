#include "base/text/json.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/text/numbers.hpp"
#include "base/text/utf8.hpp"

namespace tactus::inline base {

void JsonWriter::separate() {
  if (std::exchange(needsComma_, true)) text_ += ',';
}

JsonWriter& JsonWriter::open(char bracket) {
  separate();
  text_ += bracket;
  needsComma_ = false;
  return *this;
}

JsonWriter& JsonWriter::close(char bracket) {
  text_ += bracket;
  needsComma_ = true;
  return *this;
}

JsonWriter& JsonWriter::key(std::string_view name) {
  value(name);
  text_ += ':';
  needsComma_ = false;
  return *this;
}

JsonWriter& JsonWriter::key(const Key& prepared) {
  verbatim(prepared.written_);
  needsComma_ = false;
  return *this;
}

JsonWriter& JsonWriter::value(std::string_view text) {
  separate();
  text_ += '"';
  while (!text.empty()) {
    const auto first = static_cast<unsigned char>(text[0]);
    const std::size_t size = first < 0x80 ? 1 : utf8::validSequenceSize(text);
    if (size == 0 || first < ' ') {
      text_ += first == '\n' ? "\\n" : fmt::format("\\u{:04x}", first);
    } else if (size == 1) {
      if (first == '"' || first == '\\') text_ += '\\';
      text_ += text[0];
    } else {
      text_ += text.substr(0, size);
    }
    text.remove_prefix(std::max<std::size_t>(size, 1));
  }
  text_ += '"';
  return *this;
}

JsonWriter& JsonWriter::value(double number) {
  if (std::isnan(number)) return null();
  if (std::isinf(number)) return verbatim(number > 0 ? "1e999" : "-1e999");
  if (number == 0 && std::signbit(number)) return verbatim("-0.0");
  separate();
  appendNumber(text_, number);
  return *this;
}

JsonWriter& JsonWriter::thousandths(std::uint64_t count) {
  return verbatim(fmt::format("{}.{:03}", count / 1000, count % 1000));
}

JsonWriter& JsonWriter::verbatim(std::string_view json) {
  separate();
  text_ += json;
  return *this;
}

std::string JsonWriter::take() {
  needsComma_ = false;
  return std::exchange(text_, {});
}

void JsonWriter::clear() {
  needsComma_ = false;
  text_.clear();
}

}  // namespace tactus::inline base
