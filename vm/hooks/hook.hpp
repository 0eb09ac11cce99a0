// What all kinds of hook have in common.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "vm/tasks/task.hpp"

namespace tactus {

class Archive;
class Heap;
class Runtime;

struct Hook {
  // Reaching a hook again, with the same locals, doesn't arm a second one.
  [[nodiscard]] bool isSameAs(const Hook& other) const;
  // Runs the body with the $event that `makeEvent` gives. A failure is reported, and `onEnd`
  // follows.
  void beginPass(Runtime& runtime, const std::function<Value()>& makeEvent,
                 std::function<void()> onEnd);
  // The same for a pass that is already running.
  void followPass(Runtime& runtime, std::function<void()> onEnd);
  // Starts the body as a task that this hook doesn't follow.
  Task& start(Runtime& runtime, const std::function<Value()>& makeEvent) const;
  void shareCells(Heap& heap, Task& task) const;
  void warn(Runtime& runtime, std::string message) const;

  std::uint32_t body = 0;
  // The locals that it shares. They go by name, because the body may be edited.
  std::vector<std::string> names;
  std::vector<Value> cells;
  Task::Role armedBy = Task::Role::Sequence;
  bool disarmed = false;  // it goes when its pass has ended
  TaskId pass = 0;
  bool isCleanup = false;  // as ON RUN END is
};

// Picks hooks by their body, and by who armed them.
using HookFilter = std::function<bool(const Function& body, Task::Role armedBy)>;

void archiveItem(Archive& archive, Hook& hook);

// Does nothing unless the pass has failed.
void reportFailedPass(Runtime& runtime, std::uint32_t body, const Task& ended);

// Throws ScriptError if one more would be too many.
void checkHookCount(std::size_t armed);

}  // namespace tactus
