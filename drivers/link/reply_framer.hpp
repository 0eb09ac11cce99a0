// Cuts the bytes from an instrument into lines and IEEE 488.2 blocks, however they were chunked.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "base/scpi/data.hpp"

namespace tactus::drivers {

class ReplyFramer {
 public:
  struct Frame {
    enum class Kind : std::uint8_t {
      Line,
      Block,
      Remainder,  // of the reply that a block was in: the `;1` of `#12ab;1`
      TooLong,
    };

    Kind kind = Kind::Line;
    std::string content;
    // It may be only part of what the instrument sent, so the bytes that follow can't be trusted.
    bool suspect = false;
    std::string preamble;  // what stood before a block
  };

  ReplyFramer(std::string terminator, std::size_t limit, bool keepEmptyLines)
      : terminator_(std::move(terminator)), limit_(limit), keepEmptyLines_(keepEmptyLines) {}

  void feed(std::string_view bytes);
  // Blocks are recognised only when one is wanted: as text, "#12" is a fine reply.
  std::optional<Frame> next(bool wantBlock);
  void clear();

  // The start of a reply that hasn't ended, without white space.
  [[nodiscard]] std::string_view partial() const;
  // A block has come, and no terminator yet. Some instruments never send one there.
  [[nodiscard]] bool isBehindBlock() const { return afterBlock_; }
  [[nodiscard]] bool hasSeenBlockEnded() const { return hasSeenBlockEnded_; }
  // What comes from now on is a new reply, unless it begins with a comma or a semicolon.
  void expectReply() { expectsReply_ = true; }
  [[nodiscard]] std::size_t emptyLinesSkipped() const { return emptyLinesSkipped_; }

 private:
  [[nodiscard]] std::string_view unread() const { return std::string_view(buffer_).substr(start_); }
  void take(std::size_t size);
  std::optional<Frame> tooLong();
  [[nodiscard]] bool continuesBlock() const;
  std::optional<Frame> nextRest();
  std::optional<Frame> nextBlock(const BlockHeader& header);

  std::string terminator_;
  std::size_t limit_;
  bool keepEmptyLines_;
  std::string buffer_;
  std::size_t start_ = 0;
  std::size_t searched_ = 0;  // this much of unread() holds no terminator
  bool afterBlock_ = false;
  bool expectsReply_ = false;
  bool hasSeenBlockEnded_ = false;
  std::size_t emptyLinesSkipped_ = 0;
};

}  // namespace tactus::drivers
