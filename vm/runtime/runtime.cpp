#include "vm/runtime/runtime.hpp"

#include <utility>

#include <algorithm>
#include "vm/devices/devices.hpp"
#include "vm/fsm/engine.hpp"
#include "vm/hooks/event_hooks.hpp"
#include "vm/hooks/periodic_hooks.hpp"
#include "vm/runtime/ending.hpp"
#include "vm/sequence/sequencer.hpp"
#include "vm/tasks/service.hpp"
#include "vm/tasks/unwind.hpp"
#include "vm/tasks/withdrawals.hpp"

namespace tactus {

Runtime::Runtime(Program& program, const Builtins& builtins, EventLoop& loop, Reporter& reporter,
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
      devices_(std::make_unique<Devices>(*this)),
      withdrawals_(std::make_unique<Withdrawals>(*this)),
      ending_(std::make_unique<Ending>(*this)) {
  adoptStatics({});
}

Runtime::~Runtime() = default;

bool Runtime::isSettled() const {
  return engine_->idle() && !scheduler_.hasReadyReaction() && !anyService(&Service::isUnsettled);
}

bool Runtime::isCleaningUp() const {
  return ending_->hasCleanup() || ending_->isUnwinding() || anyService(&Service::isFinishing) ||
         anyService(&Service::isUnsettled);
}

// One slice of everything. False if there was nothing to do.
bool Runtime::work() {
  bool worked = engine_->runSlice();
  if (worked) scheduler_.wakeWatchers();
  if (!settling_.empty() && isSettled()) {
    for (const auto& resume : std::exchange(settling_, {})) resume();
  }
  if (sequencer_->awaitsCleanup() && !isCleaningUp()) sequencer_->stopAwaitingCleanup();
  worked = devices_->launch() || worked;
  return scheduler_.runNext() || worked;
}

bool Runtime::renewSlice() {
  return phase_ == Phase::Running && !runsBriefly_ && engine_->idle() && settling_.empty() &&
         loop_.isQuiet() && scheduler_.renewSlice();
}

void Runtime::runBriefly() {
  constexpr int mostSlices = 8;
  runsBriefly_ = true;
  for (int slices = 0; slices < mostSlices && work(); ++slices) {
  }
  runsBriefly_ = false;
}

void Runtime::runUntil(const std::function<bool()>& done) {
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

bool Runtime::anyService(bool (Service::*holds)() const) const {
  return std::any_of(services_.begin(), services_.end(), std::mem_fn(holds));
}

bool Runtime::run() {
  if (phase_ == Phase::Sampling || phase_ == Phase::Running) {
    for (Service* service : services_) service->start();
  }
  while (phase_ != Phase::Ended && !halted_) {
    finishPhase();
    phase_ = static_cast<Phase>(static_cast<int>(phase_) + 1);
  }
  ending_->end();
  return sequencer_->outcome() == Sequencer::Outcome::Completed && !spoilt_;
}

// Each phase is waited out, and then begins the next, so a journal can take over in any of them.
void Runtime::finishPhase() {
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
      ending_->begin();
      runUntil([this] { return !anyService(&Service::isFinishing); });
      if (halted_) break;
      periodicHooks_->stop();
      eventHooks_->stop();
      sequencer_->interlocks().disarmIf([](std::uint32_t, Task::Role) { return true; });
      engine_->stopTimers();
      // The hooks of an aborted sequence may have queued more until now.
      if (withdrawals_->isWithdrawn(withdrawals_->sequence()))
        withdrawals_->aborted(withdrawals_->sequence(), "the sequence is over");
      break;
    case Phase::Draining:
      awaitDevices();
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

void Runtime::startEngine() {
  engine_->start({.changed =
                      [this](const fsm::Object& object, const fsm::State& previous) {
                        for (const auto& observer : stateObservers_) observer(object);
                        eventHooks_->stateChanged(object, previous);
                      },
                  .appeared = [this](fsm::Object& object) { devices_->adopt(object); },
                  .destroyed = [this](fsm::Object& object) { devices_->release(object); }});
}

// A SEND in a FINALLY block is as much a part of the clean-up as a command is. Points are still
// polled meanwhile, since a ramp may go by them.
void Runtime::awaitDevices() {
  for (bool goesOn = ending_->hasWork(); goesOn && !halted_;) {
    ending_->watch();
    runUntil([this] { return ending_->hasStalled() || !ending_->hasWork(); });
    const bool hasStalled = ending_->hasStalled();
    const bool wasUnwinding = hasStalled && ending_->isUnwinding();
    const bool freed = hasStalled && ending_->cutStalledWork();
    ending_->stopWatching();
    runUntil([this] { return !ending_->isUnwinding(); });
    goesOn = (freed || wasUnwinding) && ending_->hasCleanup();
  }
}

void Runtime::drain() {
  if (!halted_) {
    for (Service* service : services_) service->stop();
  }
  bool timeIsUp = false;
  Timer patience(loop_.timers());
  patience.after(Ending::patience, [&timeIsUp] { timeIsUp = true; });
  runUntil([&] {
    return timeIsUp ||
           (engine_->idle() && !devices_->hasRequests() && !anyService(&Service::hasWork));
  });
  for (Service* service : services_) service->abandonWork();
  engine_->stop();
  devices_->stop();
}

void Runtime::abort() {
  aborted_ = true;
  std::vector<const Task*> statements;
  scheduler_.forEachTask([&statements](const Task& task) {
    if (task.role == Task::Role::Operator && task.parent == 0) statements.push_back(&task);
  });
  for (const Task* task : statements)
    withdrawals_->aborted(task->author, "the statement was stopped");
  sequencer_->finish();
  for (const Task* task : statements) scheduler_.cancel(task->id);
}

void Runtime::interrupt() {
  const std::string why = "a signal has come";
  withdrawals_->abortedStart(why);
  withdrawals_->aborted(withdrawals_->sequence(), why);
  abort();
}

void Runtime::sequenceEnded(bool completed, bool last) {
  for (Service* service : services_) service->sequenceEnded(completed, last);
}

void Runtime::disarmHooksIf(const HookFilter& unwanted) {
  for (Service* service : services_) service->disarmIf(unwanted);
  periodicHooks_->disarmIf(unwanted);
  eventHooks_->disarmIf(unwanted);
  sequencer_->interlocks().disarmIf([&](std::uint32_t body, Task::Role armedBy) {
    return unwanted(program_.functions[body], armedBy);
  });
}

void Runtime::collectGarbage() {
  Heap::mark(statics_);
  scheduler_.markRoots();
  periodicHooks_->markRoots();
  eventHooks_->markRoots();
  engine_->markRoots();
  devices_->markRoots();
  for (const Service* service : services_) service->markRoots();
  heap_.sweep();
}

void Runtime::report(const Fault& fault) {
  reporter_.report(toDiagnostic(fault, program_.sources));
}

}  // namespace tactus
