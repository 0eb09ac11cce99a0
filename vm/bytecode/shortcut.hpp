// The builtins that the interpreter and the JIT can carry out without calling them.
#pragma once

#include <cstdint>

namespace tactus::vm {

// Names what a builtin does, so that they can do it themselves for the common kinds of argument.
// Such a call costs no fuel.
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

}  // namespace tactus::vm
