// The instructions that start, join and suspend tasks.
#pragma once

#include "vm/tasks/site.hpp"

namespace tactus::vm {

class Interpreter;

void executeOnTask(Interpreter& interpreter, const Site& site);

}  // namespace tactus::vm
