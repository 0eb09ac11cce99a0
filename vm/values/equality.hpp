// What == means for a script's values.
#pragma once

#include <cstddef>

#include "vm/values/value.hpp"

namespace tactus::vm {

// Compares lists and maps by content. Values of different kinds are unequal, and so are NaNs.
// Adds the number of items that it looked at to `work`.
bool equalValues(Value a, Value b, std::size_t& work);

inline bool equalValues(Value a, Value b) {
  std::size_t work = 0;
  return equalValues(a, b, work);
}

}  // namespace tactus::vm
