// The full meaning of the instructions on values, with their errors. The interpreter handles the
// common cases itself and leaves the rest to these.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>

#include "vm/site.hpp"

namespace tactus {

// The result has the sign of the divisor.
inline double flooredModulo(double x, double y) {
  constexpr double exact = 9007199254740992.0;
  if (x >= 0 && x < exact && y >= 1 && y < exact) {
    const auto wholeX = static_cast<std::int64_t>(x);
    const auto wholeY = static_cast<std::int64_t>(y);
    // Integer division is several times faster than fmod.
    if (static_cast<double>(wholeX) == x && static_cast<double>(wholeY) == y) {
      return static_cast<double>(wholeX % wholeY);
    }
  }
  const double remainder = std::fmod(x, y);
  if (remainder == 0) return 0;
  return (remainder < 0) != (y < 0) ? remainder + y : remainder;
}

// Executes an instruction that computes or stores a value. Gives a measure of the work done.
std::size_t executeOnValues(const Site& site);

// The test of a conditional jump, before the sense of If or Unless is applied.
bool evaluateTest(const Site& site, std::size_t& work);

}  // namespace tactus
