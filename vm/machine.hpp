// One running program: its memory, tasks, hooks, state machines and devices.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "vm/bytecode.hpp"
#include "vm/event_loop.hpp"
#include "vm/heap.hpp"
#include "vm/scheduler.hpp"

namespace tactus {

class Builtins;
class Devices;
class PeriodicHooks;
class StateHooks;
namespace fsm {
class Engine;
struct Object;
}  // namespace fsm

class Machine {
 public:
  enum class Outcome : std::uint8_t { Completed, Failed, Aborted };

  Machine(const Program& program, const Builtins& builtins, EventLoop& loop, Reporter& reporter,
          std::size_t memoryLimit = limits::defaultMemoryBytes);
  ~Machine();
  Machine(const Machine&) = delete;
  Machine& operator=(const Machine&) = delete;

  void observeStates(std::function<void(const fsm::Object&)> observer) {
    stateObserver_ = std::move(observer);
  }

  // Starts the devices and state machines, runs the main sequence, and closes everything.
  Outcome run();
  // Cancels the main sequence. Its FINALLY blocks run before run() returns.
  void abort();
  // Makes run() return without any further clean-up.
  void halt() { halted_ = true; }

  // Calls back once no state machine, device or hook can go on without waiting.
  void whenSettled(std::function<void()> callback) { settling_.push_back(std::move(callback)); }
  // Needs every task's position to be stored in its frames.
  void collectGarbage();
  void report(const Fault& fault);
  // Something other than the main sequence has spoilt the run.
  void noteFailure() { spoilt_ = true; }

  [[nodiscard]] const Program& program() const { return program_; }
  [[nodiscard]] const Builtins& builtins() const { return builtins_; }
  Value* statics() { return statics_.data(); }
  Heap& heap() { return heap_; }
  EventLoop& loop() { return loop_; }
  Reporter& reporter() { return reporter_; }
  Scheduler& scheduler() { return scheduler_; }
  PeriodicHooks& periodicHooks() { return *periodicHooks_; }
  StateHooks& stateHooks() { return *stateHooks_; }
  fsm::Engine& engine() { return *engine_; }
  Devices& devices() { return *devices_; }

 private:
  template <typename Condition>
  void runUntil(Condition done);
  [[nodiscard]] bool isSettled() const;
  void start();
  Outcome runMain();
  void windDown();

  const Program& program_;
  const Builtins& builtins_;
  EventLoop& loop_;
  Reporter& reporter_;
  Heap heap_;
  std::vector<Value> statics_;
  Scheduler scheduler_{*this};
  // Behind pointers, so that the many users of this header don't depend on theirs.
  std::unique_ptr<PeriodicHooks> periodicHooks_;
  std::unique_ptr<StateHooks> stateHooks_;
  std::unique_ptr<fsm::Engine> engine_;
  std::unique_ptr<Devices> devices_;
  std::function<void(const fsm::Object&)> stateObserver_;
  std::vector<std::function<void()>> settling_;
  TaskId main_ = 0;
  bool aborted_ = false;
  bool halted_ = false;
  bool spoilt_ = false;
};

}  // namespace tactus
