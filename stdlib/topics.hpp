// The parts of the standard library. Each is in the file of its name.
#pragma once

#include "stdlib/standard_library.hpp"
#include "vm/builtins/builtins.hpp"

namespace tactus {

void addStatements(Builtins& builtins, Output& output);
void addMaths(Builtins& builtins);
void addCollections(Builtins& builtins);
void addSweeps(Builtins& builtins);
void addStatistics(Builtins& builtins);
void addAnalysis(Builtins& builtins);
void addAccumulators(Builtins& builtins);
void addText(Builtins& builtins);
void addTime(Builtins& builtins);
void addRandom(Builtins& builtins);
void addBinary(Builtins& builtins);
void addMachines(Builtins& builtins);

}  // namespace tactus
