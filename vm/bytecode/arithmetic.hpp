// Operations on numbers that the interpreter, the JIT and the builtins must do alike.
#pragma once

#include <bit>
#include <cmath>
#include <cstdint>

#include "vm/bytecode/function.hpp"

namespace tactus::vm {

// The number itself if it is whole and from 0 to 2^52, and otherwise something far larger. Adding
// 2^52 leaves a whole number in the low bits, which is quicker than converting there and back.
inline std::uint64_t asIndex(double x) {
  constexpr double shift = 0x1p52;
  const double shifted = x + shift;
  return shifted - shift == x
             ? std::bit_cast<std::uint64_t>(shifted) - std::bit_cast<std::uint64_t>(shift)
             : UINT64_MAX;
}

// The result has the sign of the divisor.
inline double flooredModulo(double x, double y) {
  const std::uint64_t wholeX = asIndex(x);
  const std::uint64_t wholeY = asIndex(y);
  // Integer division is several times faster than fmod.
  if (((wholeX | (wholeY - 1)) >> 52) == 0) [[likely]]
    return static_cast<double>(static_cast<std::int64_t>(wholeX % wholeY));
  const double remainder = std::fmod(x, y);
  if (remainder == 0) return 0;
  return (remainder < 0) != (y < 0) ? remainder + y : remainder;
}

inline double raised(double x, double y) { return y == 2 ? x * x : std::pow(x, y); }

// A bitwise operation. Gives NaN unless both operands and the result are whole, and below 2^52.
inline double smallBitwise(Op op, double x, double y) {
  const std::uint64_t left = asIndex(x);
  const std::uint64_t right = asIndex(y);
  if (((left | right) >> 52) != 0) return NAN;
  std::uint64_t result = left & right;
  if (op == Op::BitOr) result = left | right;
  if (op == Op::BitXor) result = left ^ right;
  if (op == Op::ShiftLeft || op == Op::ShiftRight) {
    if (right > 52 || (op == Op::ShiftLeft && (left >> (52 - right)) != 0)) return NAN;
    result = op == Op::ShiftLeft ? left << right : left >> right;
  }
  return static_cast<double>(static_cast<std::int64_t>(result));
}

}  // namespace tactus::vm
