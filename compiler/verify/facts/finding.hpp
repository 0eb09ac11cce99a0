// One result of the verifier: a message, and the series of events that shows the problem.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "base/diagnostics/diagnostic.hpp"

namespace tactus::compiler::verify {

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

}  // namespace tactus::compiler::verify
