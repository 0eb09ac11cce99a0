#pragma once

#include "compiler/seq/syntax.hpp"

namespace tactus {
class Builtins;
class StaticSlots;
}  // namespace tactus

namespace tactus::seq {

// Fills the first functions of the program from a script that has passed every check.
void generate(const Script& script, const Builtins& builtins, Program& program,
              StaticSlots& statics);

}  // namespace tactus::seq
