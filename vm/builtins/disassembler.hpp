// Shows a program's bytecode as text.
#pragma once

#include <string>

namespace tactus::vm {

struct Program;
class Builtins;

// Every function's instructions, under the source lines that they came from.
std::string disassemble(const Program& program, const Builtins& builtins);

}  // namespace tactus::vm
