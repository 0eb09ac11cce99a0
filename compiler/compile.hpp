// Compiles files into a program, once. live/ has the programs that can be edited.
#pragma once

#include <memory>
#include <vector>

#include "compiler/input/options.hpp"
#include "vm/bytecode/bytecode.hpp"

namespace tactus::vm {
class Builtins;
}

namespace tactus::compiler {

struct Compilation {
  std::unique_ptr<vm::Program> program;  // null if there is any error
  std::vector<Diagnostic> diagnostics;
};

// The .seq files make one sequence, in the order given, and each .sml file a domain.
Compilation compile(const std::vector<InputFile>& files, const vm::Builtins& builtins,
                    const CompileOptions& options = {});

}  // namespace tactus::compiler
