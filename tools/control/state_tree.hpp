// The objects and their states, as indented lines.
#pragma once

#include <string>
#include <vector>

#include "vm/fsm/engine.hpp"

namespace tactus {

// From `root`, or with none from every object that is below no other. Throws ScriptError.
std::vector<std::string> stateTree(fsm::Engine& engine, const std::string& root, std::size_t depth,
                                   bool inColour);

}  // namespace tactus
