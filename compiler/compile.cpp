#include "compiler/compile.hpp"

#include "compiler/seq/generate.hpp"
#include "compiler/seq/load.hpp"
#include "compiler/seq/passes.hpp"
#include "compiler/sml/domain.hpp"

namespace tactus {

Compilation compile(const std::vector<InputFile>& files, const Builtins& builtins,
                    const CompileOptions& options) {
  auto program = std::make_unique<Program>();
  Diagnostics out(program->sources);
  StaticSlots statics(*program);
  std::vector<sml::Request> machineFiles;
  seq::Script script = seq::load(files, machineFiles, program->sources, out);
  const sml::Loaded machines = sml::load(machineFiles, program->sources, out);

  // With text missing, the checks would only report what that text might have declared.
  const bool checkScript = script.complete && !out.full();
  if (checkScript) {
    seq::applyDefinitions(script, options.definitions, out);
    seq::resolveVariables(script, builtins, out);
    seq::resolveCalls(script, builtins, out);
    seq::checkPlacement(script, options.canPause, out);
    seq::checkJumps(script, out);
    seq::checkDevices(script, out);
    seq::checkLoopVariables(script, out);
  }
  // The script's functions come first, because its calls are already bound to their numbers.
  program->functions.resize(script.routines.size());
  if (machines.complete && !out.full()) {
    sml::compileDomains(machines, *program, statics, out);
    if (checkScript) seq::checkCommands(script, builtins, options.nodes, program->machines, out);
    if (checkScript && (options.hasAllFiles || !machines.domains.empty()))
      seq::checkObjects(script, builtins, program->machines, out);
  }
  if (!out.hasErrors()) seq::generate(script, builtins, *program, statics);

  std::vector<Diagnostic> diagnostics = out.take();
  return {out.hasErrors() ? nullptr : std::move(program), std::move(diagnostics)};
}

}  // namespace tactus
