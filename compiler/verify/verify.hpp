// Finds what can go wrong in state machines, before they run.
#pragma once

#include <stdexcept>
#include <string>
#include <vector>

#include "vm/bytecode/bytecode.hpp"

namespace tactus::verify {

// A part of the case in which something goes wrong.
struct Step {
  enum class Kind : std::uint8_t {
    Start,    // the object is in this state
    State,    // the objects report this state, or go to it
    Command,  // they get this command
    Wait,     // this many seconds pass
    Value,    // the parameter `what` has this value
    Join,     // they are in this set
    Leave,    // they aren't
  };

  Kind kind = Kind::State;
  std::vector<std::string> objects;
  std::string what;
  std::string value;
  bool withLast = false;  // before the machines have reacted to the step before
};

struct Finding {
  Diagnostic diagnostic;
  std::vector<Step> steps;
};

// In the order of the source. `unlocksEarly` has an entry for each domain. The program's machines
// are replaced while this runs. Throws std::runtime_error if the solver isn't installed.
std::vector<Finding> verify(Program& program, const std::vector<bool>& unlocksEarly);

}  // namespace tactus::verify
