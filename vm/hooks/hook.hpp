// What all kinds of hook have in common.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "vm/tasks/service.hpp"
#include "vm/tasks/task.hpp"

namespace tactus::vm {

class Archive;
class Heap;
class Core;

struct Hook {
  // Reaching a hook again, with the same locals, doesn't arm a second one.
  [[nodiscard]] bool isSameAs(const Hook& other) const;
  // Runs the body with the $event that `makeEvent` gives. A failure is reported, and `onEnd`
  // follows.
  void beginPass(Core& core, const std::function<Value()>& makeEvent, std::function<void()> onEnd);
  // Treats the end of a pass that is already running in the same way.
  void followPass(Core& core, std::function<void()> onEnd);
  // Starts the body as a task that this hook doesn't follow.
  Task& start(Core& core, const std::function<Value()>& makeEvent) const;
  void shareCells(Heap& heap, Task& task) const;
  void warn(Core& core, std::string message) const;

  std::uint32_t body = 0;
  // The locals that it shares. They go by name, because the body may be edited.
  std::vector<std::string> names;
  std::vector<Value> cells;
  Task::Role armedBy = Task::Role::Sequence;
  bool disarmed = false;  // it goes when its pass has ended
  TaskId pass = 0;
  bool isCleanup = false;  // its passes count as clean-up, as those of ON RUN END do
};

void archiveItem(Archive& archive, Hook& hook);

// Does nothing unless the pass has failed.
void reportFailedPass(Core& core, std::uint32_t body, const Task& ended);

// Throws ScriptError if one more would be too many.
void checkHookCount(std::size_t armed);

}  // namespace tactus::vm
