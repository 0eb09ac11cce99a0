// The state machines as operators see them: colours, the cause of a status, and the tree as text.
#pragma once

#include <string>
#include <vector>

#include "vm/fsm/engine.hpp"

namespace tactus::host {

// ATLAS's colours of states.
enum class Colour : std::uint8_t {
  Green,
  Blue,
  DarkBlue,
  Turquoise,
  LightBlue,
  Yellow,
  Orange,
  Red
};
inline constexpr std::array<std::string_view, 8> colourNames = {
    "green", "blue", "darkblue", "turquoise", "lightblue", "yellow", "orange", "red"};

// The colour that JCOP's !color declares, or else the one that is usual for the state's name.
Colour colourOf(const vm::fsm::State& state, const std::string& name);

// The node at or below `top` whose own alarms or status make the status of `top` what it is.
const vm::fsm::Object& causeOfStatus(const vm::fsm::Object& top);

// From `root`, or with none from every object that is below no other. Throws ScriptError.
std::vector<std::string> stateTree(vm::fsm::Engine& engine, const std::string& root,
                                   std::size_t depth, bool inColour);

}  // namespace tactus::host
