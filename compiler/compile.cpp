#include "compiler/compile.hpp"

#include "compiler/seq/checks/passes.hpp"
#include "compiler/seq/generate/generate.hpp"
#include "compiler/seq/load.hpp"
#include "compiler/seq/syntax/line_parser.hpp"
#include "compiler/sml/domain.hpp"

namespace tactus {

Compilation compile(const std::vector<InputFile>& files, const Builtins& builtins,
                    const CompileOptions& options) {
  auto program = std::make_unique<Program>();
  Diagnostics out(program->sources);
  StaticSlots statics(*program);
  seq::Script script{.marksLines = options.marksLines};
  std::optional<seq::LineParser> parser;
  const auto parse = [&](const InputFile& input, const seq::TakeStatement& take) {
    const SourceFile& file = program->sources.add(input.path, options.read(input));
    if (!parser) parser.emplace(script.texts);
    parser->statements(file, out, take);
  };
  std::vector<sml::Request> machineFiles;
  seq::load(files, parse, script, machineFiles, out);
  const sml::Loaded machines = sml::load(machineFiles, options.read, program->sources, out);

  // With text missing, the checks would only report what that text might have declared.
  const bool checkable = script.complete && !out.full();
  if (checkable) seq::checkScript(script, builtins, options, out);
  script.numbers = {Functions::main};
  while (script.numbers.size() < script.routines.size())
    script.numbers.push_back(program->functions.add({}));
  if (machines.complete && !out.full()) {
    sml::compileDomains(machines, *program, statics, out);
    if (checkable) seq::checkNames(script, builtins, options, program->machines(), out);
  }
  if (options.inspect) options.inspect(script, machines, *program);
  if (!out.hasErrors())
    install(seq::generate(script, builtins, program->sources, statics), *program);

  std::vector<Diagnostic> diagnostics = out.take();
  return {out.hasErrors() ? nullptr : std::move(program), std::move(diagnostics)};
}

}  // namespace tactus
