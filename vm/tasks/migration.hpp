// Moves a task from code that an edit has superseded onto the new code.
//
// A task always finishes its statement in the old code. Its position is then the gap behind the
// line that it has passed, so a line that was inserted there runs next.
#pragma once

#include <optional>

#include "vm/bytecode/bytecode.hpp"
#include "vm/tasks/task.hpp"

namespace tactus::vm {

class Heap;
class Core;

// The Line of `fresh` that stands for the one at `position` of `old`, if any does.
std::optional<std::size_t> counterpart(const std::vector<LineId>& lineBefore, const Function& old,
                                       std::size_t position, const Function& fresh);

// The first Line from the frame's position on, taking no jump that depends on a condition.
std::optional<std::size_t> nextLineOf(const Frame& frame, bool mustStop);

// As nextLineOf() with `mustStop`, but in the newest code of the frame's function.
std::optional<Frame> nextStopOf(const Program& program, Frame frame);

// Moves a task whose innermost frame is about to run a Line. False if it has to stay where it is.
bool migrate(Core& core, Task& task);

// Moves a task whose innermost frame an error or a cancellation has reached, so that the newest
// CATCH and FINALLY blocks run. The task stays if the move would lose such a block.
void migrateToUnwind(Core& core, Task& task);

// Why the frame couldn't go on in `fresh` as if nothing had happened. Nothing if it could.
std::optional<Note> obstacle(const Program& program, const std::vector<LineId>& lineBefore,
                             const Frame& frame, const Function& fresh);

// The cell that a branch or hook, whose code may be newer than the frame's, shares with it.
Value capturedCell(Heap& heap, const Task& task, const Function& inner, Capture capture);

}  // namespace tactus::vm
