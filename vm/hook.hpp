// What all kinds of hook have in common.
#pragma once

#include <functional>
#include <vector>

#include "vm/task.hpp"

namespace tactus {

class Machine;

struct Hook {
  // Reaching a hook again, with the same locals, doesn't arm a second one.
  [[nodiscard]] bool isSameAs(const Hook& other) const;
  // Runs the body with the $event that `makeEvent` gives. A failure is reported, and `onEnd`
  // follows.
  void beginPass(Machine& machine, const std::function<Value()>& makeEvent,
                 std::function<void()> onEnd);
  void warn(Machine& machine, std::string message) const;

  const Function* body;
  std::vector<Value> cells;  // the locals that it shares
  TaskId pass = 0;
};

// Throws ScriptError if one more would be too many.
void checkHookCount(std::size_t armed);

}  // namespace tactus
