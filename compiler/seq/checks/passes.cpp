#include "compiler/seq/checks/passes.hpp"

namespace tactus::seq {

void checkScript(Script& script, const Builtins& builtins, const CompileOptions& options,
                 Diagnostics& out) {
  applyDefinitions(script, options.definitions, out);
  resolveVariables(script, builtins, out);
  resolveCalls(script, builtins, out);
  checkPlacement(script, options.canPause, out);
  checkJumps(script, out);
  checkDevices(script, out);
  if (options.wantsWarnings) checkLoopVariables(script, out);
}

void checkNames(Script& script, const Builtins& builtins, const CompileOptions& options,
                const fsm::Model& model, Diagnostics& out) {
  checkCommands(script, builtins, options, model, out);
  if (options.hasAllFiles || !model.domains.empty()) checkObjects(script, builtins, model, out);
}

}  // namespace tactus::seq
