// A part of the library with a life of its own, which a Runtime starts, stops and journals.
#pragma once

#include "vm/hooks/hook.hpp"

namespace tactus {

class Service {
 public:
  virtual ~Service() = default;

  // When the devices have started, and again after a journal has been read.
  virtual void start() {}
  // The main sequence waits for this.
  [[nodiscard]] virtual bool isStarting() const { return false; }

  // SETTLE waits for this.
  [[nodiscard]] virtual bool isUnsettled() const { return false; }

  // Hooks are still armed. Unless it is the `last` time, a live sequence may run again.
  virtual void sequenceEnded(bool /*completed*/, bool /*last*/) {}
  // Everything keeps running for this, as it does for a FINALLY block.
  [[nodiscard]] virtual bool isFinishing() const { return false; }
  // It must begin no more work by itself.
  virtual void stop() {}
  // What is under way gets a few seconds, and is then abandoned.
  [[nodiscard]] virtual bool hasWork() const { return false; }
  virtual void abandonWork() {}

  virtual void disarmIf(const HookFilter& /*unwanted*/) {}
  // Every fsm::Object is a new one.
  virtual void engineReplaced() {}
  virtual void markRoots() const {}
  virtual void archive(Archive& /*archive*/) {}
};

}  // namespace tactus
