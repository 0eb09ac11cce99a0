// What the interpreter knows of the JIT.
#pragma once

#include "vm/interpreter/forms.hpp"
#include "vm/interpreter/interpreter.hpp"

namespace tactus::vm {

class Accelerator {
 public:
  struct Verdict {
    bool yields = false;
    // The form in which to execute the instruction that the task then stands before.
    Form form = Form::undecided0;
  };

  virtual ~Accelerator() = default;

  // Called when the function's forms have been chosen. The JIT may replace any with `watched`.
  virtual void adopt(const Function& function) = 0;
  // Called when a task stands before a `watched` instruction. The JIT may run the task further.
  // Throws ScriptError.
  virtual Verdict visit(Task& task, Fuel& fuel) = 0;
};

}  // namespace tactus::vm
