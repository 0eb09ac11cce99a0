// What the interpreter knows of the JIT.
#pragma once

#include "vm/interpreter/forms.hpp"
#include "vm/interpreter/interpreter.hpp"

namespace tactus {

class Accelerator {
 public:
  struct Verdict {
    bool yields = false;
    Form form =
        Form::undecided0;  // in which to execute the instruction that the task now stands before
  };

  virtual ~Accelerator() = default;

  // The function's forms have been chosen. It may replace any with `watched`.
  virtual void adopt(const Function& function) = 0;
  // The task stands before such an instruction, and may be taken further. Throws ScriptError.
  virtual Verdict visit(Task& task, Fuel& fuel) = 0;
};

}  // namespace tactus
