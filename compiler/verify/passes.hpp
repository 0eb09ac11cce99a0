// The passes of the verifier, in their order.
#pragma once

#include "compiler/verify/facts/findings.hpp"
#include "compiler/verify/facts/twins.hpp"
#include "compiler/verify/symbolic/behaviour.hpp"
#include "compiler/verify/symbolic/solver.hpp"

namespace tactus::verify {

// Each object by itself, among others that may be in any states: its hidden rules, its dead states,
// and its loops. Gives the range of each object that leads its twins.
std::vector<Range> checkObjects(const Layout& layout, const Twins& twins, Findings& out);
void checkLoops(Behaviour& behaviour, const Range& range, Solver& solver, Findings& out);

// Commands that none of their recipients has.
void checkCommands(const Layout& layout, const Twins& twins, Findings& out);

// Objects that can set each other off, or wait for each other, in a circle. Each stands for its
// twins.
struct Cluster {
  std::vector<Index> objects;
  bool locks = false;
};
std::vector<Cluster> findClusters(const Layout& layout, const Twins& twins);

struct Knowledge {
  const Layout& layout;
  const Twins& twins;
  const std::vector<Range>& ranges;
  const std::vector<bool>& unlocksEarly;
};
// Runs each cluster on the engine, through every series of events, until its watchdog speaks.
void explore(Program& program, const Knowledge& known, const std::vector<Cluster>& clusters,
             Findings& out);

}  // namespace tactus::verify
