#include "drivers/link/reply_framer.hpp"

#include <algorithm>
#include <utility>

#include "vm/text/numbers.hpp"
#include "vm/text/strings.hpp"

namespace tactus {
namespace {

// `#`, a digit that counts the digits of the length, and the length. `#0` has no length.
struct BlockHeader {
  std::size_t end;
  std::optional<std::size_t> length;
};

// Some instruments repeat the command's name first, as in `:CURVE #3100`.
std::optional<BlockHeader> blockHeaderIn(std::string_view line) {
  const std::size_t hash = line.substr(0, 256).find('#');
  if (hash == std::string_view::npos || hash + 1 == line.size() || !isDigit(line[hash + 1]))
    return std::nullopt;
  const auto digits = static_cast<std::size_t>(line[hash + 1] - '0');
  const std::size_t end = hash + 2 + digits;
  if (digits == 0) return BlockHeader{end, std::nullopt};
  const auto length =
      end <= line.size() ? parseWhole(line.substr(hash + 2, digits), 10) : std::nullopt;
  return length ? std::optional(BlockHeader{end, static_cast<std::size_t>(*length)}) : std::nullopt;
}

bool beginsLongerBlock(std::string_view line) {
  const auto header = blockHeaderIn(line);
  return header &&
         (header->length ? header->end + *header->length > line.size() : header->end == 2);
}

}  // namespace

void ReplyFramer::feed(std::string_view bytes) {
  buffer_.erase(0, std::exchange(start_, 0));
  buffer_ += bytes;
}

void ReplyFramer::take(std::size_t size) {
  start_ += size;
  searched_ = 0;
}

void ReplyFramer::clear() {
  buffer_ = {};
  start_ = searched_ = 0;
  afterBlock_ = false;
}

std::string_view ReplyFramer::partial() const { return trim(unread()); }

std::optional<ReplyFramer::Frame> ReplyFramer::tooLong() {
  clear();
  return Frame{.kind = Frame::Kind::TooLong, .suspect = true};
}

std::optional<ReplyFramer::Frame> ReplyFramer::next(bool wantBlock) {
  for (;;) {
    const std::string_view bytes = unread();
    const std::size_t end = bytes.find(terminator_, searched_);
    searched_ = std::min(end, bytes.size() - std::min(bytes.size(), terminator_.size() - 1));
    const auto header = wantBlock ? blockHeaderIn(bytes.substr(0, end)) : std::nullopt;
    if (header && header->length) {
      if (*header->length > limit_) return tooLong();
      if (bytes.size() < header->end + *header->length) return std::nullopt;
      take(header->end + *header->length);
      afterBlock_ = true;
      return Frame{Frame::Kind::Block, std::string(bytes.substr(header->end, *header->length))};
    }
    // The spare byte is for the CR of a CRLF.
    if (searched_ > limit_ + 1) return tooLong();
    if (end == std::string_view::npos) return std::nullopt;

    std::string_view line = bytes.substr(0, end);
    take(end + terminator_.size());
    if (header && partial().empty())
      return Frame{Frame::Kind::Block, std::string(line.substr(header->end)), true};
    if (line.ends_with('\r')) line.remove_suffix(1);
    if (line.size() > limit_) return tooLong();
    const bool endsBlock = std::exchange(afterBlock_, false);
    if (!trim(line).empty() || (keepEmptyLines_ && !endsBlock)) {
      return Frame{Frame::Kind::Line, std::string(line), beginsLongerBlock(line)};
    }
    if (!endsBlock) ++emptyLinesSkipped_;
  }
}

}  // namespace tactus
