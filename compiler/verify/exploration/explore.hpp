// Finds livelocks and deadlocks among several objects, by running them on the real engine.
#pragma once

#include <vector>

#include "compiler/verify/facts/findings.hpp"
#include "compiler/verify/facts/range.hpp"
#include "compiler/verify/facts/twins.hpp"

namespace tactus::compiler::verify {

// Objects that can set each other off, or wait for each other, in a circle. Each stands for its
// twins.
struct Cluster {
  std::vector<Index> objects;
  bool locks = false;
};
std::vector<Cluster> findClusters(const Layout& layout, const Twins& twins);

// What the earlier passes have found out, and the configuration's early unlocking for each domain.
struct Knowledge {
  const Layout& layout;
  const Twins& twins;
  const std::vector<Range>& ranges;
  const std::vector<bool>& unlocksEarly;
};
// Runs each cluster through every series of events, until the engine's watchdog finds a problem.
void explore(vm::Program& program, const Knowledge& known, const std::vector<Cluster>& clusters,
             Findings& out);

}  // namespace tactus::compiler::verify
