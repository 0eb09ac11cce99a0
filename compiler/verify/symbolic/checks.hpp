// The checks that look at one object at a time, with formulas that Z3 solves.
#pragma once

#include <vector>

#include "compiler/verify/facts/findings.hpp"
#include "compiler/verify/facts/twins.hpp"
#include "compiler/verify/symbolic/behaviour.hpp"
#include "compiler/verify/symbolic/solver.hpp"

namespace tactus::compiler::verify {

// Finds each object's hidden rules, dead states and loops, while the objects around it may be in
// any states. Gives the range of each object that leads its twins.
std::vector<Range> checkObjects(const Layout& layout, const Twins& twins, Findings& out);
// The part of checkObjects() that finds the loops of one object.
void checkLoops(Behaviour& behaviour, const Range& range, Solver& solver, Findings& out);

}  // namespace tactus::compiler::verify
