#include "stdlib/topics.hpp"

namespace tactus::stdlib {

void addStandardLibrary(vm::Builtins& builtins, Output& output) {
  addStatements(builtins, output);
  addMachines(builtins);
  addMaths(builtins);
  addCollections(builtins);
  addSweeps(builtins);
  addStatistics(builtins);
  addAnalysis(builtins);
  addAccumulators(builtins);
  addText(builtins);
  addTime(builtins);
  addRandom(builtins);
  addBinary(builtins);
}

}  // namespace tactus::stdlib
