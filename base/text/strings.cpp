#include "base/text/strings.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text/utf8.hpp"

namespace tactus::inline base {

std::string toUpper(std::string_view text) {
  std::string result(text);
  for (char& c : result) c = toUpper(c);
  return result;
}

std::string toLower(std::string_view text) {
  std::string result(text);
  for (char& c : result) c = toLower(c);
  return result;
}

bool equalIgnoringCase(std::string_view a, std::string_view b) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(),
                    [](char x, char y) { return toUpper(x) == toUpper(y); });
}

bool matchesPattern(std::string_view text, std::string_view pattern) {
  // After a mismatch only the last * needs another try, one character further on.
  std::size_t afterStar = std::string_view::npos;
  std::size_t retryAt = 0;
  std::size_t next = 0;
  for (std::size_t at = 0; at < text.size();) {
    if (next < pattern.size() && pattern[next] == '*') {
      afterStar = ++next;
      retryAt = at;
    } else if (next < pattern.size() && toUpper(pattern[next]) == toUpper(text[at])) {
      ++next;
      ++at;
    } else if (afterStar == std::string_view::npos) {
      return false;
    } else {
      next = afterStar;
      at = ++retryAt;
    }
  }
  return pattern.find_first_not_of('*', next) == std::string_view::npos;
}

std::string_view trim(std::string_view text) {
  while (!text.empty() && isSpace(text.front())) text.remove_prefix(1);
  while (!text.empty() && isSpace(text.back())) text.remove_suffix(1);
  return text;
}

std::size_t wordLength(std::string_view text, std::string_view extra) {
  const auto belongs = [extra](char c) {
    return isWordCharacter(c) || extra.find(c) != std::string_view::npos;
  };
  return std::find_if_not(text.begin(), text.end(), belongs) - text.begin();
}

std::vector<std::string_view> split(std::string_view text, std::string_view separator) {
  std::vector<std::string_view> parts;
  for (auto at = text.find(separator); at != std::string_view::npos; at = text.find(separator)) {
    parts.push_back(text.substr(0, at));
    text.remove_prefix(at + separator.size());
  }
  parts.push_back(text);
  return parts;
}

std::string replaceAll(std::string_view text, std::string_view from, std::string_view to) {
  std::string result;
  for (auto at = text.find(from); at != std::string_view::npos; at = text.find(from)) {
    result.append(text.substr(0, at)).append(to);
    text.remove_prefix(at + from.size());
  }
  return result.append(text);
}

std::string join(const std::vector<std::string>& parts, std::string_view separator) {
  std::string result;
  for (const std::string& part : parts) {
    if (&part != parts.data()) result += separator;
    result += part;
  }
  return result;
}

std::string quote(std::string_view text) {
  constexpr std::string_view escaped = "\"\\\n\r\t";
  constexpr std::string_view letters = "\"\\nrt";
  std::string result = "\"";
  while (!text.empty()) {
    const std::size_t size = utf8::validSequenceSize(text);
    const auto byte = static_cast<unsigned char>(text.front());
    if (const auto at = escaped.find(text.front()); at != std::string_view::npos) {
      result += {'\\', letters[at]};
    } else if (size == 0 || byte < 0x20 || byte == 0x7F) {
      result += fmt::format("\\x{:02X}", byte);
    } else {
      result += text.substr(0, size);
    }
    text.remove_prefix(std::max<std::size_t>(size, 1));
  }
  return result + '"';
}

std::string abbreviate(std::string_view text, std::size_t characters) {
  const std::size_t end = utf8::offsetOf(text, characters);
  return std::string(text.substr(0, end)) + (end < text.size() ? "…" : "");
}

std::string excerpt(std::string_view text) { return quote(abbreviate(text)); }

std::string counted(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

}  // namespace tactus::inline base
