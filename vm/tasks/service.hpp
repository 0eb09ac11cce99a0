// A part of a running program that works on its own, such as polls or the data path. The Runtime
// starts and stops it, marks its values, and stores it in the journal.
#pragma once

#include <functional>

#include "vm/tasks/task.hpp"

namespace tactus::vm {

class Archive;

// Picks hooks by their body, and by who armed them.
using HookFilter = std::function<bool(const Function& body, Task::Role armedBy)>;

class Service {
 public:
  virtual ~Service() = default;

  // Called when the devices have started, and again after a journal has been read.
  virtual void start() {}
  // The main sequence doesn't begin while this is true.
  [[nodiscard]] virtual bool isStarting() const { return false; }

  // SETTLE waits while this is true.
  [[nodiscard]] virtual bool isUnsettled() const { return false; }

  // Called while hooks are still armed. Unless it is the `last` time, the sequence may run again.
  virtual void sequenceEnded(bool /*completed*/, bool /*last*/) {}
  // While this is true, everything keeps running, as it does for a FINALLY block.
  [[nodiscard]] virtual bool isFinishing() const { return false; }
  // After this call, the service must begin no more work by itself.
  virtual void stop() {}
  // Work that is still under way after stop() gets a few seconds, and is then abandoned.
  [[nodiscard]] virtual bool hasWork() const { return false; }
  virtual void abandonWork() {}

  // Disarms those of the service's own hooks that the filter picks.
  virtual void disarmIf(const HookFilter& /*unwanted*/) {}
  // The state machines have been loaded anew, so pointers to their objects are invalid.
  virtual void engineReplaced() {}
  // Marks the values that the service keeps, for the garbage collector.
  virtual void markRoots() const {}
  virtual void archive(Archive& /*archive*/) {}
};

}  // namespace tactus::vm
