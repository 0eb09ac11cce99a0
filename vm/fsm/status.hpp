// How a node takes part in its parent's hierarchy, and how well it is.
#pragma once

#include <cstdint>

namespace tactus::fsm {

enum class Mode : std::uint8_t { Included, Excluded, Manual, Ignored };
enum class Status : std::uint8_t { Uninitialized, Ok, Warning, Error, Fatal };

}  // namespace tactus::fsm
