#include "vm/machine.hpp"

#include <utility>

#include "vm/devices.hpp"
#include "vm/fsm/engine.hpp"
#include "vm/periodic_hooks.hpp"
#include "vm/state_hooks.hpp"
#include "vm/unwind.hpp"

namespace tactus {
namespace {

// How long devices get, after the main sequence, for the commands that they have been sent.
constexpr Nanoseconds lastCommandsPatience = 5 * second;

}  // namespace

Machine::Machine(const Program& program, const Builtins& builtins, EventLoop& loop,
                 Reporter& reporter, std::size_t memoryLimit)
    : program_(program),
      builtins_(builtins),
      loop_(loop),
      reporter_(reporter),
      heap_(memoryLimit),
      periodicHooks_(std::make_unique<PeriodicHooks>(*this)),
      stateHooks_(std::make_unique<StateHooks>(*this)),
      engine_(std::make_unique<fsm::Engine>(*this)),
      devices_(std::make_unique<Devices>(*this)) {
  statics_.reserve(program.statics.size());
  for (const Static& entry : program.statics) {
    Value& value = statics_.emplace_back();
    if (entry.kind == Static::Kind::Number) value = Value(entry.number);
    if (entry.kind == Static::Kind::Text) value = heap_.text(entry.text);
  }
  for (const auto& [global, constant] : program.presets)
    statics_[indexOf(global)] = statics_[indexOf(constant)];
}

Machine::~Machine() = default;

bool Machine::isSettled() const { return engine_->idle() && !scheduler_.hasReadyReaction(); }

template <typename Condition>
void Machine::runUntil(Condition done) {
  while (!halted_ && !done()) {
    bool worked = engine_->runSlice();
    if (worked) scheduler_.wakeWatchers();
    if (!settling_.empty() && isSettled()) {
      for (const auto& resume : std::exchange(settling_, {})) resume();
    }
    worked = devices_->launch() || worked;
    if (scheduler_.runNext() || worked) {
      loop_.poll();
      // Hooks, devices and actions get new values even if they run no instruction that collects.
      if (heap_.wantsCollection()) collectGarbage();
    } else if (!loop_.exhausted() || !scheduler_.failHopelessWait()) {
      loop_.advance();
    }
  }
}

Machine::Outcome Machine::run() {
  start();
  const Outcome outcome = aborted_ ? Outcome::Aborted : runMain();
  windDown();
  return outcome == Outcome::Completed && spoilt_ ? Outcome::Failed : outcome;
}

void Machine::start() {
  engine_->start({.changed =
                      [this](const fsm::Object& object, const fsm::State& previous) {
                        if (stateObserver_) stateObserver_(object);
                        stateHooks_->changed(object, previous);
                      },
                  .appeared = [this](fsm::Object& object) { devices_->adopt(object); },
                  .destroyed = [this](fsm::Object& object) { devices_->release(object); }});
  devices_->load();
  runUntil([this] { return aborted_ || devices_->isRoundOver(); });
  if (aborted_) return;
  devices_->init();
  runUntil([this] { return aborted_ || (devices_->isRoundOver() && isSettled()); });
}

Machine::Outcome Machine::runMain() {
  // Shared, because after halt() the task outlives this call.
  const auto outcome = std::make_shared<std::optional<Outcome>>();
  const auto onEnd = [this, outcome](const Task& task) {
    *outcome = task.fault ? Outcome::Aborted : Outcome::Completed;
    if (!task.failed()) return;
    *outcome = Outcome::Failed;
    report(*task.fault);
  };
  main_ = scheduler_.start(program_.functions.front(), onEnd).id;
  runUntil([&outcome] { return outcome->has_value(); });
  return outcome->value_or(Outcome::Aborted);
}

// A SEND in a FINALLY block is as much a part of the clean-up as a command is.
void Machine::windDown() {
  periodicHooks_->stop();
  stateHooks_->stop();
  engine_->stopTimers();
  bool timeIsUp = false;
  Timer patience(loop_.timers());
  patience.after(lastCommandsPatience, [&timeIsUp] { timeIsUp = true; });
  runUntil([&] { return timeIsUp || (engine_->idle() && !devices_->hasRequests()); });
  patience.cancel();

  engine_->stop();
  devices_->stop();
  runUntil([this] { return scheduler_.empty(); });
  devices_->close();
  runUntil([this] { return devices_->isRoundOver() && scheduler_.empty(); });
}

void Machine::abort() {
  aborted_ = true;
  scheduler_.cancel(main_);
}

void Machine::collectGarbage() {
  Heap::mark(statics_);
  scheduler_.markRoots();
  periodicHooks_->markRoots();
  stateHooks_->markRoots();
  engine_->markRoots();
  devices_->markRoots();
  heap_.sweep();
}

void Machine::report(const Fault& fault) {
  reporter_.report(toDiagnostic(fault, program_.sources));
}

}  // namespace tactus
