// The interpreter's ways of executing an instruction. An opcode has a form for each mix of
// registers and statics, so that nothing is decided at run time that the code already says.
#pragma once

#include <cstdint>

#include "vm/bytecode/function.hpp"

namespace tactus::vm {

class Interpreter;

// The digit has a bit for each operand that is a static: 1 for b, 2 for c, and 4 for a.
#define TACTUS_FOUR(X, name) X(name, 0) X(name, 1) X(name, 2) X(name, 3)
#define TACTUS_EIGHT(X, name) TACTUS_FOUR(X, name) X(name, 4) X(name, 5) X(name, 6) X(name, 7)

// clang-format off
// After each of these, the task goes on.
#define TACTUS_PLAIN_FORMS(X) \
  TACTUS_EIGHT(X, move) TACTUS_EIGHT(X, add) TACTUS_EIGHT(X, subtract) TACTUS_EIGHT(X, multiply) \
  TACTUS_EIGHT(X, divide) TACTUS_EIGHT(X, modulo) TACTUS_EIGHT(X, getItem) TACTUS_EIGHT(X, setItem) \
  TACTUS_EIGHT(X, getEntry) TACTUS_EIGHT(X, setEntry) \
  X(negate, 0) X(power, 0) X(bitwise, 0) X(getCell, 0) X(setCell, 0) X(addEntry, 0) X(slow, 0)

// These are safe points, and say whether the task must give way.
#define TACTUS_YIELDING_FORMS(X) \
  TACTUS_FOUR(X, ifLess) TACTUS_FOUR(X, unlessLess) TACTUS_FOUR(X, ifAtMost) \
  TACTUS_FOUR(X, unlessAtMost) TACTUS_FOUR(X, ifEqual) TACTUS_FOUR(X, unlessEqual) \
  TACTUS_FOUR(X, stepIfLess) TACTUS_FOUR(X, stepIfAtMost) \
  X(ifTrue, 0) X(unlessTrue, 0) X(always, 0) X(forNext, 0) X(call, 0)

// The dispatch loop has code of its own for each of these.
#define TACTUS_SPECIAL_FORMS(X) \
  X(undecided, 0) X(watched, 0) X(builtin, 0) X(unary, 0) X(binary, 0) X(length, 0) X(append, 0) X(lookup, 0) \
  X(returnValue, 0) X(returnNothing, 0) X(line, 0) X(onTask, 0) X(onMachine, 0)
// clang-format on

#define TACTUS_FORMS(X) TACTUS_SPECIAL_FORMS(X) TACTUS_PLAIN_FORMS(X) TACTUS_YIELDING_FORMS(X)

enum class Form : std::uint8_t {
#define TACTUS_NAME(name, mix) name##mix,
  TACTUS_FORMS(TACTUS_NAME)
#undef TACTUS_NAME
};

// Gives each instruction its form. It is called when the function first runs.
void chooseForms(Interpreter& interpreter, const Function& function);

}  // namespace tactus::vm
