// Why an object is in its state, in words.
#pragma once

#include <string>

#include "vm/fsm/engine.hpp"

namespace tactus::vm::fsm {

// A line for the object, and one for each object down the chain of rules that led there.
std::string explainState(Engine& engine, const Sources& sources, const Object& object);

// What a busy object is waiting for. Empty if it isn't busy.
std::string explainWait(Engine& engine, const Sources& sources, const Object& object);

}  // namespace tactus::vm::fsm
