#include "vm/runtime/runtime.hpp"

#include <algorithm>
#include <utility>

#include "vm/devices/devices.hpp"
#include "vm/fsm/engine.hpp"
#include "vm/hooks/event_hooks.hpp"
#include "vm/hooks/periodic_hooks.hpp"
#include "vm/runtime/ending.hpp"
#include "vm/sequence/sequencer.hpp"
#include "vm/tasks/service.hpp"
#include "vm/tasks/withdrawals.hpp"

namespace tactus::vm {

Runtime::Runtime(Program& program, const Builtins& builtins, EventLoop& loop, Reporter& reporter,
                 std::size_t memoryLimit)
    : Interpreter(program, builtins, loop, reporter, memoryLimit),
      devices_(std::make_unique<Devices>(*this)),
      ending_(std::make_unique<Ending>(*this, *devices_)) {
  connectParts();
  adoptStatics({});
}

Runtime::~Runtime() = default;

void Runtime::connectParts() {
  offer(*devices_);
  withdrawals().reach([this](const Withdrawal& order) { return engine().withdraw(order); });
  withdrawals().reach([this](const Withdrawal& order) { return devices_->withdraw(order); });
  const auto passEnded = [this](bool completed) {
    sequenceEnded(completed, false);
    disarmHooksIf(
        [](const Function&, Task::Role armedBy) { return armedBy == Task::Role::Sequence; });
  };
  sequencer().connect(
      {.passEnded = passEnded, .describeCleanup = [this] { return ending_->describeWork(); }});
}

bool Runtime::isSettled() {
  return engine().idle() && !scheduler_.hasReadyReaction() && !anyService(&Service::isUnsettled);
}

bool Runtime::isCleaningUp() const {
  return ending_->hasCleanup() || ending_->isUnwinding() || anyService(&Service::isFinishing) ||
         anyService(&Service::isUnsettled);
}

// One slice of everything. False if there was nothing to do.
bool Runtime::work() {
  bool worked = engine().runSlice();
  if (worked) scheduler_.wakeWatchers();
  if (!settling_.empty() && isSettled()) {
    for (const auto& resume : std::exchange(settling_, {})) resume();
  }
  if (sequencer().awaitsCleanup() && !isCleaningUp()) sequencer().stopAwaitingCleanup();
  worked = devices_->launch() || worked;
  return scheduler_.runNext() || worked;
}

bool Runtime::renewSlice() {
  return phase_ == Phase::Running && !runsBriefly_ && engine().idle() && settling_.empty() &&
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
      return loop_.exhausted() && !sequencer().isLive() &&
             (scheduler_.failHopelessWait() || sequencer().failHopelessHold());
    };
    if (worked || scheduler_.readyCount() > 0 || !engine().idle()) {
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
  return sequencer().outcome() == Sequencer::Outcome::Completed && !spoilt_;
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
      if (!aborted_) sequencer().start();
      break;
    case Phase::Running:
      runUntil([this] { return sequencer().outcome().has_value(); });
      if (!halted_) sequenceEnded(sequencer().outcome() == Sequencer::Outcome::Completed, true);
      break;
    case Phase::Finishing:
      ending_->begin();
      runUntil([this] { return !anyService(&Service::isFinishing); });
      if (halted_) break;
      periodicHooks().stop();
      eventHooks().stop();
      sequencer().interlocks().disarmIf([](std::uint32_t, Task::Role) { return true; });
      engine().stopTimers();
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
  engine().start({.changed =
                      [this](const fsm::Object& object, const fsm::State& previous) {
                        machines().tellObservers(object);
                        eventHooks().stateChanged(object, previous);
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
  patience.after(cleanupPatience, [&timeIsUp] { timeIsUp = true; });
  runUntil([&] {
    return timeIsUp ||
           (engine().idle() && !devices_->hasRequests() && !anyService(&Service::hasWork));
  });
  for (Service* service : services_) service->abandonWork();
  engine().stop();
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
  sequencer().finish();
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
  periodicHooks().disarmIf(unwanted);
  eventHooks().disarmIf(unwanted);
  sequencer().interlocks().disarmIf([&](std::uint32_t body, Task::Role armedBy) {
    return unwanted(program_.functions[body], armedBy);
  });
}

void Runtime::collectGarbage() {
  Heap::mark(statics_);
  scheduler_.markRoots();
  periodicHooks().markRoots();
  eventHooks().markRoots();
  engine().markRoots();
  devices_->markRoots();
  for (const Service* service : services_) service->markRoots();
  heap_.sweep();
}

}  // namespace tactus::vm
