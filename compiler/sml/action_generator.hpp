// Bytecode for the instructions of an action or a function.
#pragma once

#include <map>
#include <span>
#include <string>

#include "compiler/sml/condition_generator.hpp"

namespace tactus::sml {

using Functions = std::map<std::string, fsm::Action>;

// Fills `function`, and adds the states that the code can move to to `action`.
void generateAction(const ClassScope& scope, const Functions& functions,
                    std::span<const Statement> body, fsm::Action& action, Function& function,
                    StaticSlots& statics);

}  // namespace tactus::sml
