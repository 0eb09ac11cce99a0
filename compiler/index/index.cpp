#include "compiler/index/index.hpp"

namespace tactus::compiler::index {

Index build(const std::vector<InputFile>& files, const vm::Builtins& builtins,
            CompileOptions options) {
  Index index;
  options.inspect = [&index](const seq::Script& script, const sml::Loaded& machines,
                             const vm::Program& program) {
    addMachines(machines, index);
    addScript(script, program, index);
    index.sources = program.sources;
  };
  index.diagnostics = compile(files, builtins, options).diagnostics;
  return index;
}

}  // namespace tactus::compiler::index
