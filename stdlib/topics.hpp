// The parts of the standard library. Each is in the file of its name.
#pragma once

#include "stdlib/standard_library.hpp"
#include "vm/builtins/builtins.hpp"

namespace tactus::stdlib {

void addStatements(vm::Builtins& builtins, Output& output);
void addMaths(vm::Builtins& builtins);
void addCollections(vm::Builtins& builtins);
void addSweeps(vm::Builtins& builtins);
void addStatistics(vm::Builtins& builtins);
void addAnalysis(vm::Builtins& builtins);
void addAccumulators(vm::Builtins& builtins);
void addText(vm::Builtins& builtins);
void addTime(vm::Builtins& builtins);
void addRandom(vm::Builtins& builtins);
void addBinary(vm::Builtins& builtins);
void addMachines(vm::Builtins& builtins);

}  // namespace tactus::stdlib
