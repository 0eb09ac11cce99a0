#include "base/scpi/data.hpp"

#include <algorithm>

#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"

namespace tactus::inline base {
namespace {

bool endsItem(std::string_view text, std::size_t at) {
  return at == text.size() || isSpace(text[at]) || text[at] == ',' || text[at] == ';' ||
         text[at] == ')';
}

}  // namespace

std::optional<BlockHeader> blockHeaderAt(std::string_view text, std::size_t at) {
  if (at >= text.size() || at + 1 == text.size() || text[at] != '#' || !isDigit(text[at + 1]))
    return std::nullopt;
  const auto digits = static_cast<std::size_t>(text[at + 1] - '0');
  const std::size_t end = at + 2 + digits;
  if (digits == 0) return BlockHeader{end, std::nullopt};
  const auto length =
      end <= text.size() ? parseWhole(text.substr(at + 2, digits), 10) : std::nullopt;
  if (!length) return std::nullopt;
  return BlockHeader{end, static_cast<std::size_t>(*length)};
}

std::optional<BlockHeader> firstBlockHeaderIn(std::string_view reply) {
  // A preamble can be long, as an oscilloscope's description of its waveform is.
  constexpr std::size_t longestPreamble = 4096;
  const std::string_view front = reply.substr(0, longestPreamble);
  bool quoted = false;
  for (std::size_t at = 0; at < front.size(); ++at) {
    if (front[at] == '"') quoted = !quoted;
    if (const auto header = quoted ? std::nullopt : blockHeaderAt(reply, at)) return header;
  }
  return std::nullopt;
}

// SCPI doubles a quote inside a string, and other instruments put a backslash before it.
std::size_t endOfString(std::string_view text, std::size_t at) {
  const char mark = text[at];
  if (mark != '"' && mark != '\'') return at;
  for (std::size_t close = text.find(mark, at + 1); close != std::string_view::npos;
       close = text.find(mark, close + 1)) {
    if (endsItem(text, close + 1)) return close + 1;
    if (text[close - 1] == '\\') continue;
    if (text[close + 1] != mark) break;
    ++close;
  }
  return at;
}

std::size_t endOfBlock(std::string_view text, std::size_t at) {
  const auto header = blockHeaderAt(text, at);
  if (!header) return at;
  const std::size_t end = header->length ? header->end + *header->length : text.size();
  return end <= text.size() && endsItem(text, end) ? end : at;
}

std::vector<std::string_view> splitOutsideData(std::string_view text, char separator,
                                               Direction direction) {
  std::vector<std::string_view> parts;
  std::size_t start = 0;
  bool mayBeBlock = direction == Direction::Reply || separator == ',';
  const bool mayBeginWithBlock = mayBeBlock;
  const std::size_t lastBracket = separator == ',' ? text.rfind(')') : std::string_view::npos;
  for (std::size_t at = 0; at < text.size();) {
    std::size_t end = endOfString(text, at);
    if (end == at && mayBeBlock) end = endOfBlock(text, at);
    if (text[at] == '(' && lastBracket != std::string_view::npos && at < lastBracket)
      end = text.find(')', at) + 1;
    mayBeBlock = mayBeBlock || !isSpace(text[at]);
    if (text[at] == separator) {
      parts.push_back(text.substr(start, at - start));
      start = at + 1;
      mayBeBlock = mayBeginWithBlock;
    }
    at = std::max(end, at + 1);
  }
  parts.push_back(text.substr(start));
  return parts;
}

}  // namespace tactus::inline base
