// The passes between parsing and code generation; passes.cpp has their order. Each has a file of
// its name.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/diagnostics/diagnostics.hpp"
#include "compiler/input/options.hpp"
#include "compiler/seq/syntax/syntax.hpp"
#include "vm/bytecode/bytecode.hpp"

namespace tactus::vm {
class Builtins;
}

namespace tactus::compiler::seq {

// These run all passes. The second needs the compiled state machines.
void checkScript(Script& script, const vm::Builtins& builtins, const CompileOptions& options,
                 Diagnostics& out);
void checkNames(Script& script, const vm::Builtins& builtins, const CompileOptions& options,
                const vm::fsm::Model& model, Diagnostics& out);

// Puts the values of -D in place of the PARAM defaults.
void applyDefinitions(Script& script, const std::vector<Definition>& definitions, Diagnostics& out);
// Lists the routines, binds each variable to a local or a global, and finds those that nothing
// sets.
void resolveVariables(Script& script, const vm::Builtins& builtins, Diagnostics& out);
// Binds each call to a function or a builtin, and counts its arguments.
void resolveCalls(Script& script, const vm::Builtins& builtins, Diagnostics& out);
// FUNCTION, DEVICE, PARAM and PAUSE stand only where they can work.
void checkPlacement(const Script& script, bool canPause, Diagnostics& out);
// GOTO, BREAK, CONTINUE and RETURN have somewhere to go.
void checkJumps(const Script& script, Diagnostics& out);
// DEVICE blocks hold functions, and their methods take the right parameters.
void checkDevices(const Script& script, Diagnostics& out);
// Commands and questions that can be reached name a known node.
void checkCommands(Script& script, const vm::Builtins& builtins, const CompileOptions& options,
                   const vm::fsm::Model& model, Diagnostics& out);
// Builtins and hooks name a declared object.
void checkObjects(const Script& script, const vm::Builtins& builtins, const vm::fsm::Model& model,
                  Diagnostics& out);
// Warns of loops that would overwrite each other's global variable.
void checkLoopVariables(const Script& script, Diagnostics& out);

}  // namespace tactus::compiler::seq
