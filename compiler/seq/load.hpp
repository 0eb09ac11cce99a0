// Puts the statements of files, and of those that they include, together.
#pragma once

#include <vector>

#include "base/diagnostics/diagnostics.hpp"
#include "compiler/input/machine_files.hpp"
#include "compiler/input/options.hpp"
#include "compiler/seq/syntax/syntax.hpp"
#include "vm/bytecode/bytecode.hpp"

namespace tactus::compiler::seq {

// Hands over a file's statements, without bodies, until `take` says no. Throws InputError.
using TakeStatement = std::function<bool(Statement&&)>;
using StatementReader = std::function<void(const InputFile&, const TakeStatement& take)>;

// Files of state machines aren't read, but listed in `machineFiles`.
void load(const std::vector<InputFile>& files, const StatementReader& read, Script& script,
          std::vector<sml::Request>& machineFiles, Diagnostics& out);

}  // namespace tactus::compiler::seq
