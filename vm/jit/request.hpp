// Copies out what the module needs to compile an entrance.
#pragma once

#include "vm/jit/profile.hpp"

namespace tactus::vm::jit {

// The task stands at the entrance. Its values are added to the entrance's inputs.
Request makeRequest(Interpreter& interpreter, Task& task, Profile& profile, Entrance& entrance);

// Whether compiled code would get far enough to pay for entering it.
bool isWorthCompiling(const Request& request);

}  // namespace tactus::vm::jit
