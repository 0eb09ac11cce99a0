// Executes bytecode. It adds to the Core the parts that instructions act on: the builtins, the
// main sequence, the hooks and the state machines.
#pragma once

#include <memory>

#include "vm/fsm/machines.hpp"
#include "vm/tasks/core.hpp"

namespace tactus::vm {

class Accelerator;
class Builtins;
class EventHooks;
class PeriodicHooks;
class Sequencer;

class Interpreter : public Core {
 public:
  Stop interpret(Task& task, Fuel& fuel) final;
  // For a task whose slice is over. Says whether it may begin the next at once, because nothing
  // else would run in between.
  virtual bool renewSlice() = 0;

  // Must be called before any code runs.
  void accelerateWith(Accelerator* accelerator) { accelerator_ = accelerator; }
  // Null if all code is interpreted.
  [[nodiscard]] Accelerator* accelerator() const { return accelerator_; }

  [[nodiscard]] const Builtins& builtins() const { return builtins_; }
  Sequencer& sequencer() { return *sequencer_; }
  PeriodicHooks& periodicHooks() { return *periodicHooks_; }
  EventHooks& eventHooks() { return *eventHooks_; }
  fsm::Machines& machines() { return machines_; }
  fsm::Engine& engine() { return machines_.engine(); }

 protected:
  Interpreter(Program& program, const Builtins& builtins, EventLoop& loop, Reporter& reporter,
              std::size_t memoryLimit);
  ~Interpreter() override;

 private:
  const Builtins& builtins_;
  // These are behind pointers, so that the users of this header don't depend on theirs.
  std::unique_ptr<Sequencer> sequencer_;
  std::unique_ptr<PeriodicHooks> periodicHooks_;
  std::unique_ptr<EventHooks> eventHooks_;
  fsm::Machines machines_{*this};
  Accelerator* accelerator_ = nullptr;
};

}  // namespace tactus::vm
