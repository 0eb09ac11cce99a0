// Where a live sequence stands, in the terms that operators are told.
#pragma once

#include <string>

#include "vm/tasks/task.hpp"

namespace tactus::host {

class Host;

// n2EDM's LINE_EXECUTED_NEXT: from 0, and the number of lines at the end.
std::size_t nextLineIndex(Host& host);

// The line that a frame is in, or, if its task is held, is about to run.
Place placeOf(Host& host, const vm::Task& task, std::size_t frame);
// The place of the innermost frame of the debugger's task. At the end of the sequence, its line is
// 0.
Place placeInFocus(Host& host);

// "scan.seq:4  SLEEP 2s"
std::string describeStop(Host& host);

// What the sequence is doing, and every reason for which it waits.
std::vector<std::string> describeStatus(Host& host);

}  // namespace tactus::host
