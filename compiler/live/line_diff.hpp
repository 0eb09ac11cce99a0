// Which line of a file's old text each line of its new text comes from.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

namespace tactus::compiler::live {

inline constexpr std::size_t noOrigin = SIZE_MAX;

// Indentation is ignored. Between unchanged lines, a new line comes from an old one that begins
// with the same word.
std::vector<std::size_t> originsOf(const std::vector<std::string_view>& before,
                                   const std::vector<std::string_view>& after);

}  // namespace tactus::compiler::live
