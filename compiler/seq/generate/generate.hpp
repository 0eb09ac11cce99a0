// Bytecode for a script that has passed every check.
#pragma once

#include <vector>

#include "compiler/emit/emitter.hpp"
#include "compiler/seq/syntax/syntax.hpp"

namespace tactus {
class Builtins;
}

namespace tactus::seq {

struct Generated {
  std::vector<Function> functions;  // one for each routine
  std::vector<DeviceClass> deviceClasses;
  std::vector<std::pair<Slot, Slot>> presets;
  std::vector<Slot> parameters;
};

// What each routine is called across edits: a function by its name, and others by their line.
std::vector<std::string> identitiesOf(const Script& script);

// Script::numbers must be filled in.
Generated generate(const Script& script, const Builtins& builtins, const Sources& sources,
                   StaticSlots& statics);

void install(Generated generated, Program& program);

}  // namespace tactus::seq
