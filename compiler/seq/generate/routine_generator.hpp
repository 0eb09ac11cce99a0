// Bytecode for the statements of one routine.
#pragma once

#include "compiler/emit/emitter.hpp"
#include "compiler/seq/syntax/syntax.hpp"

namespace tactus::vm {
class Builtins;
}

namespace tactus::compiler::seq {

// With `marksLines`, each line begins with a Line instruction.
void generateRoutine(const Script& script, const Routine& routine, bool marksLines, Emitter& code,
                     const vm::Builtins& builtins, const Sources& sources);

}  // namespace tactus::compiler::seq
