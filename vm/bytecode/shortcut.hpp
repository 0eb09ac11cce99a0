#pragma once

#include <cstdint>

namespace tactus {

// What a builtin does, if an engine may do that itself for the common kinds of argument. Such a
// call costs no fuel.
enum class Shortcut : std::uint8_t {
  None,
  Function,  // its `unary` or `binary`
  Abs,
  Floor,
  Ceil,
  Trunc,
  Sqrt,
  Min,
  Max,
  Clamp,
  IsNan,
  Length,
  Append,
  Has,
  Lookup,
};

}  // namespace tactus
