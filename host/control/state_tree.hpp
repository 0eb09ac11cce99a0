// The objects and their states, as indented lines.
#pragma once

#include <string>
#include <vector>

#include "vm/fsm/engine.hpp"

namespace tactus {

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

// By JCOP's !color, and without one by what states are commonly called.
Colour colourOf(const fsm::State& state, const std::string& name);

// From `root`, or with none from every object that is below no other. Throws ScriptError.
std::vector<std::string> stateTree(fsm::Engine& engine, const std::string& root, std::size_t depth,
                                   bool inColour);

}  // namespace tactus
