// One running program: its memory, tasks, hooks, state machines and devices.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "vm/bytecode/bytecode.hpp"
#include "vm/events/event_loop.hpp"
#include "vm/hooks/hook.hpp"
#include "vm/tasks/scheduler.hpp"
#include "vm/values/heap.hpp"

namespace tactus {

class Accelerator;
class Builtins;
class Devices;
class Ending;
class PeriodicHooks;
class Sequencer;
class Service;
class EventHooks;
class Withdrawals;
namespace fsm {
class Engine;
struct Object;
struct Snapshot;
}  // namespace fsm

class Runtime {
 public:
  Runtime(Program& program, const Builtins& builtins, EventLoop& loop, Reporter& reporter,
          std::size_t memoryLimit = limits::defaultMemoryBytes);
  ~Runtime();
  Runtime(const Runtime&) = delete;
  Runtime& operator=(const Runtime&) = delete;

  // Before run(), and before a journal is read.
  void add(Service& service) { services_.push_back(&service); }
  void accelerateWith(Accelerator* accelerator) { accelerator_ = accelerator; }
  void observeStates(std::function<void(const fsm::Object&)> observer) {
    stateObservers_.push_back(std::move(observer));
  }
  // Called between slices of work, and told whether there is none left for now.
  void observeRounds(std::function<void(bool idle)> observer) {
    roundObserver_ = std::move(observer);
  }

  // Starts the devices and state machines, runs the main sequence, and closes everything. Says
  // whether the sequence reached its end, and nothing else went wrong.
  bool run();
  // Cancels the main sequence, and withdraws its commands unless it has reached its end. Its
  // FINALLY blocks run before run() returns.
  void abort();
  // The same for a signal, which withdraws them in any case.
  void interrupt();
  // Makes run() return without any further clean-up.
  void halt() { halted_ = true; }
  // For event handlers, whose next step should see what their last one has set off.
  void runBriefly();

  // For a task whose slice is over. Says whether it may begin the next at once, because nothing
  // else would run in between.
  bool renewSlice();

  // Calls back once no state machine, device or hook can go on without waiting.
  void whenSettled(std::function<void()> callback) { settling_.push_back(std::move(callback)); }
  // Whether anything that a clean-up has set off is still under way.
  [[nodiscard]] bool isCleaningUp() const;
  // Needs every task's position to be stored in its frames.
  void collectGarbage();
  void report(const Fault& fault);
  // Something other than the main sequence has spoilt the run.
  void noteFailure() { spoilt_ = true; }
  [[nodiscard]] bool isSpoilt() const { return spoilt_; }
  // The main sequence has ended; unless this is the `last` time, it may run again.
  void sequenceEnded(bool completed, bool last);
  void disarmHooksIf(const HookFilter& unwanted);

  // These three follow changes to the program, between slices.
  void adoptStatics(const std::vector<std::uint32_t>& changed);
  void adoptCode();
  void adoptEngine(std::unique_ptr<fsm::Engine> engine);
  // Before the model is replaced, and after. The second throws InputError.
  fsm::Snapshot captureMachines();
  std::unique_ptr<fsm::Engine> engineFrom(const fsm::Snapshot& snapshot);

  // Between slices, or, for reading, before run(). The clock must be set first.
  void archive(Archive& archive);
  // When the process took over from a journal, or 0.
  [[nodiscard]] Nanoseconds resumedAt() const { return resumedAt_; }
  [[nodiscard]] bool isStarting() const { return phase_ < Phase::Running; }

  [[nodiscard]] const Program& program() const { return program_; }
  [[nodiscard]] const Builtins& builtins() const { return builtins_; }
  // Null if all code is interpreted.
  [[nodiscard]] Accelerator* accelerator() const { return accelerator_; }
  Value* statics() { return statics_.data(); }
  Heap& heap() { return heap_; }
  EventLoop& loop() { return loop_; }
  Reporter& reporter() { return reporter_; }
  Scheduler& scheduler() { return scheduler_; }
  Sequencer& sequencer() { return *sequencer_; }
  PeriodicHooks& periodicHooks() { return *periodicHooks_; }
  EventHooks& eventHooks() { return *eventHooks_; }
  fsm::Engine& engine() { return *engine_; }
  Devices& devices() { return *devices_; }
  Withdrawals& withdrawals() { return *withdrawals_; }
  Ending& ending() { return *ending_; }

 private:
  enum class Phase : std::uint8_t {
    New,
    Loading,
    Initialising,
    Sampling,
    Running,
    Finishing,
    Draining,
    Stopping,
    Closing,
    Ended
  };

  bool work();
  void runUntil(const std::function<bool()>& done);
  [[nodiscard]] bool isSettled() const;
  [[nodiscard]] bool anyService(bool (Service::*holds)() const) const;
  void startEngine();
  void finishPhase();
  void awaitDevices();
  void drain();
  void archiveGlobals(Archive& archive);

  Program& program_;
  const Builtins& builtins_;
  EventLoop& loop_;
  Reporter& reporter_;
  Heap heap_;
  std::vector<Value> statics_;
  Scheduler scheduler_{*this};
  // Behind pointers, so that the many users of this header don't depend on theirs.
  std::unique_ptr<Sequencer> sequencer_;
  std::unique_ptr<PeriodicHooks> periodicHooks_;
  std::unique_ptr<EventHooks> eventHooks_;
  std::unique_ptr<fsm::Engine> engine_;
  std::unique_ptr<Devices> devices_;
  std::unique_ptr<Withdrawals> withdrawals_;
  std::unique_ptr<Ending> ending_;
  Accelerator* accelerator_ = nullptr;
  std::vector<Service*> services_;
  std::vector<std::function<void(const fsm::Object&)>> stateObservers_;
  std::function<void(bool)> roundObserver_;
  std::vector<std::function<void()>> settling_;
  Phase phase_ = Phase::New;
  Nanoseconds resumedAt_ = 0;
  bool aborted_ = false;
  bool halted_ = false;
  bool runsBriefly_ = false;
  bool spoilt_ = false;
};

}  // namespace tactus
