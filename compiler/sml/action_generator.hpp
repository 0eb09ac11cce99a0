// Bytecode for the instructions of an action or a function.
#pragma once

#include <map>
#include <span>
#include <string>

#include "compiler/sml/condition_generator.hpp"

namespace tactus::compiler::sml {

using Functions = std::map<std::string, vm::fsm::Action>;

// Fills `function`, and adds the states that the code can move to to `action`.
void generateAction(const ClassScope& scope, const Functions& functions,
                    std::span<const Statement> body, vm::fsm::Action& action,
                    vm::Function& function, StaticSlots& statics);

}  // namespace tactus::compiler::sml
