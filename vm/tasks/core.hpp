// What all running code shares: the program, its memory, the event loop and the tasks.
// Builtins, services and the parts of the VM see a running program through this class.
#pragma once

#include <array>
#include <functional>
#include <memory>
#include <string_view>
#include <vector>

#include "vm/bytecode/bytecode.hpp"
#include "vm/events/event_loop.hpp"
#include "vm/tasks/fuel.hpp"
#include "vm/tasks/scheduler.hpp"
#include "vm/values/heap.hpp"

namespace tactus::vm {

class Service;
class Withdrawals;

// The virtual methods are what the lower folders ask of the higher ones. Interpreter and Runtime
// supply them.
class Core {
 public:
  Core(const Core&) = delete;
  Core& operator=(const Core&) = delete;

  [[nodiscard]] const Program& program() const { return program_; }
  // The values of the program's globals and constants.
  Value* statics() { return statics_.data(); }
  Heap& heap() { return heap_; }
  EventLoop& loop() { return loop_; }
  Reporter& reporter() { return reporter_; }
  Scheduler& scheduler() { return scheduler_; }
  Withdrawals& withdrawals() { return *withdrawals_; }

  // Finds a part from a higher folder by its type: Sequencer, EventHooks, fsm::Machines or Devices.
  // Builtins need this, because they are declared before any program runs.
  template <typename Part>
  [[nodiscard]] Part& part() const {
    return *static_cast<Part*>(parts_[partIndex<Part>]);
  }

  // A service must be added before the run begins, and before a journal is read.
  void add(Service& service) { services_.push_back(&service); }

  void report(const Fault& fault);
  // Makes the run count as failed, whatever becomes of the main sequence.
  void noteFailure() { spoilt_ = true; }
  [[nodiscard]] bool isSpoilt() const { return spoilt_; }

  // Calls back once no state machine, device or hook can go on without waiting.
  void whenSettled(std::function<void()> callback) { settling_.push_back(std::move(callback)); }
  // The time at which this process took over from a journal, or 0 if it didn't.
  [[nodiscard]] Nanoseconds resumedAt() const { return resumedAt_; }

  // At the end of a run, what devices send and read shows whether their work has stalled.
  [[nodiscard]] bool isWatchingWork() const { return scheduler_.workObserver() != nullptr; }
  // The text is a command, or a question or the name of a point followed by its value.
  void noteExchange(const Task& task, std::string_view text);

  // Runs the task's instructions. Throws ScriptError, with the task standing just after the
  // instruction that failed.
  virtual Stop interpret(Task& task, Fuel& fuel) = 0;
  // Every task's position must be stored in its frames.
  virtual void collectGarbage() = 0;
  // Runs a few slices, so that an event handler's next step sees what its last one has set off.
  virtual void runBriefly() = 0;
  // True until the main sequence may begin.
  [[nodiscard]] virtual bool isStarting() const = 0;

 protected:
  Core(Program& program, EventLoop& loop, Reporter& reporter, std::size_t memoryLimit);
  virtual ~Core();

  // Lets part() find it.
  template <typename Part>
  void offer(Part& offered) {
    parts_.at(partIndex<Part>) = &offered;
  }

 private:
  static constexpr std::size_t mostParts = 8;

  static std::size_t newPartIndex() noexcept;
  template <typename Part>
  static inline const std::size_t partIndex = newPartIndex();

  std::array<void*, mostParts> parts_{};

 protected:
  // NOLINTBEGIN(*-non-private-member-variables-in-classes): the Runtime edits and journals them
  Program& program_;
  EventLoop& loop_;
  Reporter& reporter_;
  Heap heap_;
  std::vector<Value> statics_;
  Scheduler scheduler_{*this};
  std::unique_ptr<Withdrawals> withdrawals_;
  std::vector<Service*> services_;
  std::vector<std::function<void()>> settling_;
  Nanoseconds resumedAt_ = 0;
  bool spoilt_ = false;
  // NOLINTEND(*-non-private-member-variables-in-classes)
};

}  // namespace tactus::vm
