#include "drivers/link/reply_framer.hpp"

#include <algorithm>
#include <utility>

#include "base/text/strings.hpp"

namespace tactus::drivers {
namespace {

bool runsPast(std::string_view line, const BlockHeader& header) {
  return header.end + header.length.value_or(0) > line.size();
}

// Whether the line's terminator may be a byte of one of its blocks.
bool endsInsideBlock(std::string_view line) {
  if (line.find('#') == std::string_view::npos) return false;
  for (auto header = firstBlockHeaderIn(line); header; header = firstBlockHeaderIn(line)) {
    if (!header->length)
      return header->end == 2 || line[header->end - 3] == ',' || line[header->end - 3] == ';';
    if (runsPast(line, *header)) return true;
    line.remove_prefix(header->end + *header->length);
  }
  return false;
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

bool ReplyFramer::continuesBlock() const {
  const std::string_view bytes = unread();
  const std::string_view next = bytes.substr(std::min(bytes.find_first_not_of(' '), bytes.size()));
  return afterBlock_ && !next.starts_with(terminator_) &&
         (next.starts_with(',') || next.starts_with(';'));
}

// Up to the terminator, which the further blocks in it may hide.
std::optional<ReplyFramer::Frame> ReplyFramer::nextRest() {
  const std::string_view bytes = unread();
  if (bytes.size() > limit_) return tooLong();
  for (std::size_t at = 0;;) {
    const std::size_t end = bytes.find(terminator_, at);
    const auto header = firstBlockHeaderIn(bytes.substr(0, end).substr(at));
    if (header && header->length) {
      at += header->end + *header->length;
      if (at > bytes.size()) return std::nullopt;
      continue;
    }
    if (end == std::string_view::npos) return std::nullopt;
    take(end + terminator_.size());
    afterBlock_ = false;
    hasSeenBlockEnded_ = true;
    return Frame{Frame::Kind::Remainder, std::string(bytes.substr(0, end)), header.has_value()};
  }
}

std::optional<ReplyFramer::Frame> ReplyFramer::nextBlock(const BlockHeader& header) {
  const std::string_view bytes = unread();
  if (*header.length > limit_) return tooLong();
  if (runsPast(bytes, header)) return std::nullopt;
  take(header.end + *header.length);
  afterBlock_ = true;
  expectsReply_ = false;
  return Frame{.kind = Frame::Kind::Block,
               .content = std::string(bytes.substr(header.end, *header.length)),
               .preamble = std::string(bytes.substr(0, header.end))};
}

std::optional<ReplyFramer::Frame> ReplyFramer::next(bool wantBlock) {
  for (;;) {
    if (continuesBlock()) return nextRest();
    const std::string_view bytes = unread();
    const std::size_t end = bytes.find(terminator_, searched_);
    searched_ = std::min(end, bytes.size() - std::min(bytes.size(), terminator_.size() - 1));
    const auto header = wantBlock ? firstBlockHeaderIn(bytes.substr(0, end)) : std::nullopt;
    if (header && header->length) return nextBlock(*header);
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
    const bool isEmpty = trim(line).empty();
    hasSeenBlockEnded_ = hasSeenBlockEnded_ || (endsBlock && (isEmpty || !expectsReply_));
    // A block that is longer than its header says may hold more terminators.
    if (!isEmpty || (keepEmptyLines_ && !endsBlock))
      return Frame{Frame::Kind::Line, std::string(line),
                   (endsBlock && !expectsReply_) || endsInsideBlock(line)};
    if (!endsBlock) ++emptyLinesSkipped_;
  }
}

}  // namespace tactus::drivers
