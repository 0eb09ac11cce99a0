// How the Runtime follows edits of its program.
#include "vm/devices/devices.hpp"
#include "vm/fsm/engine.hpp"
#include "vm/fsm/snapshot/snapshot.hpp"
#include "vm/hooks/event_hooks.hpp"
#include "vm/hooks/periodic_hooks.hpp"
#include "vm/runtime/runtime.hpp"
#include "vm/tasks/service.hpp"

namespace tactus::vm {

void Runtime::adoptStatics(const std::vector<std::uint32_t>& changed) {
  const auto valueOf = [this](const Static& entry) {
    if (entry.kind == Static::Kind::Text) return heap_.text(entry.text);
    return entry.kind == Static::Kind::Number ? Value(entry.number) : Value();
  };
  while (statics_.size() < program_.statics.size())
    statics_.push_back(valueOf(program_.statics[statics_.size()]));
  for (const std::uint32_t index : changed) statics_[index] = valueOf(program_.statics[index]);
  for (const auto& [global, constant] : program_.presets) {
    if (statics_[indexOf(global)].isUnset())
      statics_[indexOf(global)] = statics_[indexOf(constant)];
  }
}

void Runtime::adoptCode() {
  disarmHooksIf(
      [](const Function& body, Task::Role) { return body.origin == Function::Origin::Removed; });
  program_.functions.forEach([this](const Function& body) {
    const Value trigger = body.trigger ? statics_[indexOf(*body.trigger)] : Value();
    if (trigger.isText()) eventHooks().setPattern(body.number, trigger.text().view());
    if (isDuration(trigger.number()) &&
        fromSeconds(trigger.number()) >= PeriodicHooks::shortestPeriod)
      periodicHooks().setPeriod(body.number, fromSeconds(trigger.number()));
  });
  std::vector<const Function*> inUse;
  scheduler_.forEachTask([&inUse](const Task& task) {
    for (const Frame& frame : task.frames) {
      if (frame.function->superseded && (inUse.empty() || inUse.back() != frame.function))
        inUse.push_back(frame.function);
    }
  });
  program_.functions.forgetSupersededExcept(inUse);
  devices_->adoptClasses();
  // The conditions that tasks wait for may have been edited.
  scheduler_.wakeAll(Wait::Kind::Condition);
}

fsm::Snapshot Runtime::captureMachines() {
  while (engine().runSlice()) scheduler_.wakeWatchers();
  return fsm::capture(engine());
}

std::unique_ptr<fsm::Engine> Runtime::engineFrom(const fsm::Snapshot& snapshot) {
  auto fresh = std::make_unique<fsm::Engine>(*this);
  fsm::restore(*fresh, program_.machines().symbols, snapshot, fsm::Occasion::Reload);
  return fresh;
}

void Runtime::adoptEngine(std::unique_ptr<fsm::Engine> fresh) {
  machines().replaceEngine(std::move(fresh));
  devices_->findObjects();
  for (Service* service : services_) service->engineReplaced();
  startEngine();
  engine().reexamine();
}

}  // namespace tactus::vm
