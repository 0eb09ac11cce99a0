// Finds what can go wrong in state machines, before they run.
#pragma once

#include <vector>

#include "compiler/verify/facts/finding.hpp"

namespace tactus::vm {
struct Program;
}

namespace tactus::compiler::verify {

// In the order of the source. `unlocksEarly` has an entry for each domain. The program's machines
// are replaced while this runs. Throws std::runtime_error if the solver isn't installed.
std::vector<Finding> verify(vm::Program& program, const std::vector<bool>& unlocksEarly);

}  // namespace tactus::compiler::verify
