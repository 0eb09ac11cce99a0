// Bytecode for the statements of one routine.
#pragma once

#include "compiler/emit/emitter.hpp"
#include "compiler/seq/syntax/syntax.hpp"

namespace tactus {
class Builtins;
}

namespace tactus::seq {

// With `marksLines`, each line begins with a Line instruction.
void generateRoutine(const Script& script, const Routine& routine, bool marksLines, Emitter& code,
                     const Builtins& builtins, const Sources& sources);

}  // namespace tactus::seq
