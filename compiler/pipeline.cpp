#include "compiler/pipeline.hpp"

#include <utility>

#include "compiler/seq/checks/passes.hpp"
#include "compiler/sml/domain.hpp"
#include "compiler/sml/load.hpp"

namespace tactus::compiler {

Pipeline::Pipeline(vm::Program& program, StaticSlots& statics, const vm::Builtins& builtins,
                   CompileOptions options)
    : program_(program),
      options_(std::move(options)),
      out_(program.sources),
      statics_(statics),
      builtins_(builtins) {}

bool Pipeline::check() {
  readText();
  // With text missing, the checks would only report what that text might have declared.
  const bool checkable = script_.complete && !out_.full();
  if (checkable) seq::checkScript(script_, builtins_, options_, out_);
  const bool hasMachines = provideMachines();
  if (checkable && hasMachines)
    seq::checkNames(script_, builtins_, options_, program_.machines(), out_);
  return !out_.hasErrors();
}

void Pipeline::loadScript(const std::vector<InputFile>& files, const seq::StatementReader& read) {
  seq::load(files, read, script_, machineFiles_, out_);
}

sml::Loaded Pipeline::loadMachines(const FileReader& read) {
  return sml::load(machineFiles_, read, program_.sources, out_);
}

bool Pipeline::canCompile(const sml::Loaded& machines) const {
  return machines.complete && !out_.full();
}

void Pipeline::compileMachines(const sml::Loaded& machines) {
  sml::compileDomains(machines, program_, statics_, out_);
}

seq::Generated Pipeline::generateScript() {
  return seq::generate(script_, builtins_, program_.sources, statics_);
}

}  // namespace tactus::compiler
