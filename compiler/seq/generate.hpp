#pragma once

#include "compiler/seq/syntax.hpp"

namespace tactus {
class Builtins;
}

namespace tactus::seq {

// Adds the bytecode of a script that has passed every check.
void generate(const Script& script, const Builtins& builtins, Program& program);

}  // namespace tactus::seq
