// The full meaning of the instructions on values, with their errors. The interpreter handles the
// common cases itself and leaves the rest to these.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>

#include "vm/bytecode/arithmetic.hpp"
#include "vm/tasks/site.hpp"

namespace tactus::vm {

// Executes an instruction that computes or stores a value. Gives a measure of the work done.
std::size_t executeOnValues(const Site& site);

// The test of a conditional jump, before the sense of If or Unless is applied.
bool evaluateTest(const Site& site, std::size_t& work);
inline std::int64_t costOfTest(std::size_t work) { return static_cast<std::int64_t>(work) * 4; }

}  // namespace tactus::vm
