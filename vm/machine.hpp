// One running program: its memory, its tasks and its hooks.
#pragma once

#include <vector>

#include "vm/bytecode.hpp"
#include "vm/event_loop.hpp"
#include "vm/heap.hpp"
#include "vm/periodic_hooks.hpp"
#include "vm/scheduler.hpp"

namespace tactus {

class Builtins;

class Machine {
 public:
  enum class Outcome : std::uint8_t { Completed, Failed, Aborted };

  Machine(const Program& program, const Builtins& builtins, EventLoop& loop, Reporter& reporter,
          std::size_t memoryLimit = limits::defaultMemoryBytes);

  // Runs the main sequence to its end, and then the clean-up of any hook still running.
  Outcome run();
  // Cancels the main sequence. Its FINALLY blocks run before run() returns.
  void abort() { scheduler_.cancel(main_); }
  // Makes run() return without any further clean-up.
  void halt() { halted_ = true; }

  // Needs every task's position to be stored in its frames.
  void collectGarbage();
  void report(const Fault& fault);

  [[nodiscard]] const Program& program() const { return program_; }
  [[nodiscard]] const Builtins& builtins() const { return builtins_; }
  Value* statics() { return statics_.data(); }
  Heap& heap() { return heap_; }
  EventLoop& loop() { return loop_; }
  Reporter& reporter() { return reporter_; }
  Scheduler& scheduler() { return scheduler_; }
  PeriodicHooks& periodicHooks() { return periodicHooks_; }

 private:
  const Program& program_;
  const Builtins& builtins_;
  EventLoop& loop_;
  Reporter& reporter_;
  Heap heap_;
  std::vector<Value> statics_;
  Scheduler scheduler_{*this};
  PeriodicHooks periodicHooks_{*this};
  TaskId main_ = 0;
  bool halted_ = false;
};

}  // namespace tactus
