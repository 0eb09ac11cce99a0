// The instructions that only state machines use.
#pragma once

#include "vm/tasks/site.hpp"

namespace tactus::vm::fsm {

class Engine;

// Says whether the task goes on; otherwise its action has ended or paused.
bool executeOnMachine(Engine& engine, const Site& site);

}  // namespace tactus::vm::fsm
