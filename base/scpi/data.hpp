// Finds the quoted strings and binary blocks in a message, inside which no separator counts.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

namespace tactus::inline base {

// `#`, a digit that counts the digits of the length, and the length. `#0` has no length.
struct BlockHeader {
  std::size_t end;
  std::optional<std::size_t> length;
};

std::optional<BlockHeader> blockHeaderAt(std::string_view text, std::size_t at);
// Searches a reply, which may have the command's name or other answers in front: `:CURVE #3100`.
std::optional<BlockHeader> firstBlockHeaderIn(std::string_view reply);

// Each gives the position behind what begins at `at`, or `at` itself if nothing of the kind does.
// A string has quotes of either kind. An apostrophe, or a quote that is never closed, begins none.
std::size_t endOfString(std::string_view text, std::size_t at);
// A block counts only if all of it is there.
std::size_t endOfBlock(std::string_view text, std::size_t at);

// Splits at the separators outside strings and blocks. Brackets hide commas, as in (@1,2).
// Replies may begin with a block; at the start of a command, #01 is an address.
enum class Direction : bool { Command, Reply };
std::vector<std::string_view> splitOutsideData(std::string_view text, char separator,
                                               Direction direction);

}  // namespace tactus::inline base
