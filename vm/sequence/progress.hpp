// How far a task has come through its loops of known length, and how long the rest will take.
#pragma once

#include <optional>
#include <string>

#include "vm/tasks/task.hpp"

namespace tactus::vm {

class Core;

// It learns the pace from being asked, so it should be asked regularly.
class Progress {
 public:
  // "scan.seq:4  3/11  27%  0:42 left". Empty outside such loops.
  std::string describe(Core& core);

 private:
  Span loop_;  // the outermost one
  Nanoseconds firstSeen_ = 0;
  double firstShare_ = 0;
  Nanoseconds lastAdvance_ = 0;
  double share_ = 0;
};

}  // namespace tactus::vm
