#include "vm/machine.hpp"

#include <utility>

#include <algorithm>
#include "vm/devices.hpp"
#include "vm/event_hooks.hpp"
#include "vm/fsm/engine.hpp"
#include "vm/periodic_hooks.hpp"
#include "vm/sequencer.hpp"
#include "vm/service.hpp"
#include "vm/unwind.hpp"

namespace tactus {
namespace {

// How long devices get, after the main sequence, for the commands that they have been sent.
constexpr Nanoseconds lastCommandsPatience = 5 * second;

}  // namespace

Machine::Machine(Program& program, const Builtins& builtins, EventLoop& loop, Reporter& reporter,
                 std::size_t memoryLimit)
    : program_(program),
      builtins_(builtins),
      loop_(loop),
      reporter_(reporter),
      heap_(memoryLimit),
      sequencer_(std::make_unique<Sequencer>(*this)),
      periodicHooks_(std::make_unique<PeriodicHooks>(*this)),
      eventHooks_(std::make_unique<EventHooks>(*this)),
      engine_(std::make_unique<fsm::Engine>(*this)),
      devices_(std::make_unique<Devices>(*this)) {
  adoptStatics({});
}

Machine::~Machine() = default;

bool Machine::isSettled() const {
  return engine_->idle() && !scheduler_.hasReadyReaction() && !anyService(&Service::isUnsettled);
}

// One slice of everything. False if there was nothing to do.
bool Machine::work() {
  bool worked = engine_->runSlice();
  if (worked) scheduler_.wakeWatchers();
  if (!settling_.empty() && isSettled()) {
    for (const auto& resume : std::exchange(settling_, {})) resume();
  }
  worked = devices_->launch() || worked;
  return scheduler_.runNext() || worked;
}

bool Machine::renewSlice() {
  return phase_ == Phase::Running && !runsBriefly_ && engine_->idle() && settling_.empty() &&
         loop_.isQuiet() && scheduler_.renewSlice();
}

void Machine::runBriefly() {
  constexpr int mostSlices = 8;
  runsBriefly_ = true;
  for (int slices = 0; slices < mostSlices && work(); ++slices) {
  }
  runsBriefly_ = false;
}

void Machine::runUntil(const std::function<bool()>& done) {
  while (!halted_ && !done()) {
    const bool worked = work();
    if (roundObserver_) roundObserver_(!worked);
    // An operator can always change what a live sequence waits for.
    const auto failHopeless = [this] {
      return loop_.exhausted() && !sequencer_->isLive() &&
             (scheduler_.failHopelessWait() || sequencer_->failHopelessHold());
    };
    if (worked || scheduler_.readyCount() > 0 || !engine_->idle()) {
      loop_.poll();
    } else if (!failHopeless()) {
      loop_.advance();
    }
    // Heartbeats, data ports, polls and hooks make values without any instruction that collects.
    if (heap_.wantsCollection()) collectGarbage();
  }
}

bool Machine::anyService(bool (Service::*holds)() const) const {
  return std::any_of(services_.begin(), services_.end(), std::mem_fn(holds));
}

bool Machine::run() {
  if (phase_ == Phase::Sampling || phase_ == Phase::Running) {
    for (Service* service : services_) service->start();
  }
  while (phase_ != Phase::Ended && !halted_) {
    finishPhase();
    phase_ = static_cast<Phase>(static_cast<int>(phase_) + 1);
  }
  return sequencer_->outcome() == Sequencer::Outcome::Completed && !spoilt_;
}

// Each phase is waited out, and then begins the next, so a journal can take over in any of them.
void Machine::finishPhase() {
  switch (phase_) {
    case Phase::New:
      startEngine();
      devices_->load();
      break;
    case Phase::Loading:
      runUntil([this] { return aborted_ || devices_->isRoundOver(); });
      if (!aborted_) devices_->init();
      break;
    case Phase::Initialising:
      runUntil([this] { return aborted_ || (devices_->isRoundOver() && isSettled()); });
      for (Service* service : services_) {
        if (!aborted_) service->start();
      }
      break;
    case Phase::Sampling:
      runUntil([this] { return aborted_ || (!anyService(&Service::isStarting) && isSettled()); });
      if (!aborted_) sequencer_->start();
      break;
    case Phase::Running:
      runUntil([this] { return sequencer_->outcome().has_value(); });
      if (!halted_) sequenceEnded(sequencer_->outcome() == Sequencer::Outcome::Completed, true);
      break;
    case Phase::Finishing:
      runUntil([this] { return !anyService(&Service::isFinishing); });
      if (halted_) break;
      for (Service* service : services_) service->stop();
      periodicHooks_->stop();
      eventHooks_->stop();
      sequencer_->interlocks().disarmIf([](std::uint32_t, Task::Role) { return true; });
      engine_->stopTimers();
      break;
    case Phase::Draining:
      drain();
      break;
    case Phase::Stopping:
      runUntil([this] { return scheduler_.empty(); });
      devices_->close();
      break;
    default:
      runUntil([this] { return devices_->isRoundOver() && scheduler_.empty(); });
  }
}

void Machine::startEngine() {
  engine_->start({.changed =
                      [this](const fsm::Object& object, const fsm::State& previous) {
                        for (const auto& observer : stateObservers_) observer(object);
                        eventHooks_->stateChanged(object, previous);
                      },
                  .appeared = [this](fsm::Object& object) { devices_->adopt(object); },
                  .destroyed = [this](fsm::Object& object) { devices_->release(object); }});
}

// A SEND in a FINALLY block is as much a part of the clean-up as a command is.
void Machine::drain() {
  bool timeIsUp = false;
  Timer patience(loop_.timers());
  patience.after(lastCommandsPatience, [&timeIsUp] { timeIsUp = true; });
  runUntil([&] {
    return timeIsUp ||
           (engine_->idle() && !devices_->hasRequests() && !anyService(&Service::hasWork));
  });
  for (Service* service : services_) service->abandonWork();
  engine_->stop();
  devices_->stop();
}

void Machine::abort() {
  aborted_ = true;
  sequencer_->finish();
  std::vector<TaskId> statements;
  scheduler_.forEachTask([&statements](const Task& task) {
    if (task.role == Task::Role::Operator && task.parent == 0) statements.push_back(task.id);
  });
  for (const TaskId id : statements) scheduler_.cancel(id);
}

void Machine::sequenceEnded(bool completed, bool last) {
  for (Service* service : services_) service->sequenceEnded(completed, last);
}

void Machine::disarmHooksIf(const HookFilter& unwanted) {
  for (Service* service : services_) service->disarmIf(unwanted);
  periodicHooks_->disarmIf(unwanted);
  eventHooks_->disarmIf(unwanted);
  sequencer_->interlocks().disarmIf([&](std::uint32_t body, Task::Role armedBy) {
    return unwanted(program_.functions[body], armedBy);
  });
}

void Machine::collectGarbage() {
  Heap::mark(statics_);
  scheduler_.markRoots();
  periodicHooks_->markRoots();
  eventHooks_->markRoots();
  engine_->markRoots();
  devices_->markRoots();
  for (const Service* service : services_) service->markRoots();
  heap_.sweep();
}

void Machine::report(const Fault& fault) {
  reporter_.report(toDiagnostic(fault, program_.sources));
}

}  // namespace tactus
