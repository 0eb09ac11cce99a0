// How a node takes part in its parent's hierarchy, and how well it is.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace tactus::vm::fsm {

enum class Mode : std::uint8_t { Included, Excluded, Manual, Ignored };
enum class Status : std::uint8_t { Uninitialized, Ok, Warning, Error, Fatal };

inline constexpr std::array<std::string_view, 4> modeNames = {"included", "excluded", "manual",
                                                              "ignored"};
inline constexpr std::array<std::string_view, 5> statusNames = {"UNINITIALIZED", "OK", "WARNING",
                                                                "ERROR", "FATAL"};

}  // namespace tactus::vm::fsm
