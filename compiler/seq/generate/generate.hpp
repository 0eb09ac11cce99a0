// Bytecode for a script that has passed every check.
#pragma once

#include <vector>

#include "compiler/emit/emitter.hpp"
#include "compiler/seq/syntax/syntax.hpp"

namespace tactus::vm {
class Builtins;
}

namespace tactus::compiler::seq {

struct Generated {
  std::vector<vm::Function> functions;  // one for each routine
  std::vector<vm::DeviceClass> deviceClasses;
  std::vector<std::pair<vm::Slot, vm::Slot>> presets;
  std::vector<vm::Slot> parameters;
};

// What each routine is called across edits: a function by its name, and others by their line.
std::vector<std::string> identitiesOf(const Script& script);

// Script::numbers must be filled in.
Generated generate(const Script& script, const vm::Builtins& builtins, const Sources& sources,
                   StaticSlots& statics);

void install(Generated generated, vm::Program& program);

}  // namespace tactus::compiler::seq
