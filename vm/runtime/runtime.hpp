// One running program. The Runtime adds the devices to the Interpreter, takes everything through
// the phases of a run, and follows edits and journals. Only code that drives a run includes this
// header; all other code uses Core.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "vm/interpreter/interpreter.hpp"
#include "vm/tasks/service.hpp"

namespace tactus::vm {

class Devices;
class Ending;
namespace fsm {
struct Snapshot;
}  // namespace fsm

class Runtime final : public Interpreter {
 public:
  Runtime(Program& program, const Builtins& builtins, EventLoop& loop, Reporter& reporter,
          std::size_t memoryLimit = limits::defaultMemoryBytes);
  ~Runtime() override;

  // The observer is called between slices of work, and told whether there is none left for now.
  void observeRounds(std::function<void(bool idle)> observer) {
    roundObserver_ = std::move(observer);
  }

  // Starts the devices and state machines, runs the main sequence, and closes everything. Says
  // whether the sequence reached its end, and nothing else went wrong.
  bool run();
  // Cancels the main sequence, and withdraws its commands unless it has reached its end. Its
  // FINALLY blocks run before run() returns.
  void abort();
  // As abort(), but for a signal: the commands are withdrawn in any case.
  void interrupt();
  // Makes run() return without any further clean-up.
  void halt() { halted_ = true; }

  void runBriefly() override;
  bool renewSlice() override;
  void collectGarbage() override;
  [[nodiscard]] bool isStarting() const override { return phase_ < Phase::Running; }

  void disarmHooksIf(const HookFilter& unwanted);

  // These three follow changes to the program. They must be called between slices.
  void adoptStatics(const std::vector<std::uint32_t>& changed);
  void adoptCode();
  void adoptEngine(std::unique_ptr<fsm::Engine> fresh);
  // Brings the state machines to rest, and copies their state, before their model is replaced.
  fsm::Snapshot captureMachines();
  // Makes an engine for the new model, in that state. Throws InputError if they don't fit.
  std::unique_ptr<fsm::Engine> engineFrom(const fsm::Snapshot& snapshot);

  // Writes between slices, or reads before run(). For reading, the clock must be set first.
  void archive(Archive& archive);

  Devices& devices() { return *devices_; }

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

  void connectParts();
  bool work();
  void runUntil(const std::function<bool()>& done);
  [[nodiscard]] bool isSettled();
  // Whether anything that a clean-up has set off is still under way.
  [[nodiscard]] bool isCleaningUp() const;
  [[nodiscard]] bool anyService(bool (Service::*holds)() const) const;
  void startEngine();
  void finishPhase();
  // Tells the services. Unless this is the `last` time, the sequence may run again.
  void sequenceEnded(bool completed, bool last);
  void awaitDevices();
  void drain();
  void archiveGlobals(Archive& archive);

  std::unique_ptr<Devices> devices_;
  std::unique_ptr<Ending> ending_;
  std::function<void(bool)> roundObserver_;
  Phase phase_ = Phase::New;
  bool aborted_ = false;
  bool halted_ = false;
  bool runsBriefly_ = false;
};

}  // namespace tactus::vm
