#include "compiler/seq/checks/passes.hpp"
#include "vm/bytecode/model.hpp"

namespace tactus::compiler::seq {

void checkScript(Script& script, const vm::Builtins& builtins, const CompileOptions& options,
                 Diagnostics& out) {
  applyDefinitions(script, options.definitions, out);
  resolveVariables(script, builtins, out);
  resolveCalls(script, builtins, out);
  checkPlacement(script, options.canPause, out);
  checkJumps(script, out);
  checkDevices(script, out);
  if (options.wantsWarnings) checkLoopVariables(script, out);
}

void checkNames(Script& script, const vm::Builtins& builtins, const CompileOptions& options,
                const vm::fsm::Model& model, Diagnostics& out) {
  checkCommands(script, builtins, options, model, out);
  if (options.hasAllFiles || !model.domains.empty()) checkObjects(script, builtins, model, out);
}

}  // namespace tactus::compiler::seq
