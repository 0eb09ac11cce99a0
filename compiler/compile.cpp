#include "compiler/compile.hpp"

#include "compiler/seq/generate.hpp"
#include "compiler/seq/load.hpp"
#include "compiler/seq/passes.hpp"

namespace tactus {

Compilation compile(const std::vector<InputFile>& files, const Builtins& builtins,
                    const CompileOptions& options) {
  auto program = std::make_unique<Program>();
  Diagnostics out(program->sources);
  seq::Script script = seq::load(files, program->sources, out);

  // With text missing, the checks would only report what that text might have declared.
  if (script.complete && !out.full()) {
    seq::applyDefinitions(script, options.definitions, out);
    seq::resolveVariables(script, builtins, out);
    seq::resolveCalls(script, builtins, out);
    seq::checkPlacement(script, options.canPause, out);
    seq::checkJumps(script, out);
    seq::checkCommands(script, builtins, options.nodes, out);
    seq::checkLoopVariables(script, out);
  }
  if (!out.hasErrors()) seq::generate(script, builtins, *program);

  std::vector<Diagnostic> diagnostics = out.take();
  return {out.hasErrors() ? nullptr : std::move(program), std::move(diagnostics)};
}

}  // namespace tactus
