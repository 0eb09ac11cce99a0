// A cluster as a small model of its own, in which what it watches has become devices.
#pragma once

#include "compiler/verify/exploration/explore.hpp"

namespace tactus::compiler::verify {

struct Slice {
  // Objects that move in step.
  struct Actor {
    std::vector<Index> objects;    // of this model
    std::vector<Index> originals;  // all that they stand for
    std::vector<Index> reports;    // states that it can be told to be in, if it doesn't run
  };

  vm::fsm::Model model;
  std::vector<Actor> actors;
  bool isWhole = true;  // no two twins move in step
  bool compares = false;
};

Slice sliceOf(const Knowledge& known, const Cluster& cluster, std::size_t width);

}  // namespace tactus::compiler::verify
