// Carries errors and cancellations up through a task, to its CATCH and FINALLY blocks.
#pragma once

#include "base/diagnostics/diagnostic.hpp"
#include "base/diagnostics/script_error.hpp"
#include "vm/tasks/task.hpp"

namespace tactus::vm {

class Core;

// Makes a fault of an error that the task's last instruction has raised.
Fault faultIn(const Task& task, const ScriptError& error);

// Keeps another error with this one, to be reported beside it.
void addOther(Fault& fault, Fault other);

// Continues the trace of a branch's fault with the calls of the task that waited for it.
void extendTrace(Fault& fault, const Task& parent);

// Whether the task is inside a FINALLY block, at any depth of calls.
bool isCleaningUp(const Task& task);

// The place in the source of the instruction that the task ran last.
Span lastSpanOf(const Task& task);

// Takes the task to the handler for its fault. If there is none, its frames end up empty and the
// fault stays.
void unwind(Core& core, Task& task);

Diagnostic toDiagnostic(const Fault& fault, const Sources& sources);

}  // namespace tactus::vm
