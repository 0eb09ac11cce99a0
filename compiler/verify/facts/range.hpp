// The states that an object can be in, as the symbolic checks find them.
#pragma once

#include <vector>

namespace tactus::compiler::verify {

// Each list has an entry for each state of the object's class.
struct Range {
  std::vector<bool> reachable;
  std::vector<bool> resting;  // the object doesn't have to leave that state at once
};

}  // namespace tactus::compiler::verify
