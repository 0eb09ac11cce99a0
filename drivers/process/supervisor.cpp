#include "drivers/process/supervisor.hpp"

#include <fmt/core.h>

#include "base/text/strings.hpp"
#include "base/text/suggest.hpp"
#include "vm/fsm/engine.hpp"
#include "vm/fsm/machines.hpp"
#include "vm/tasks/core.hpp"

namespace tactus::drivers {

void Supervisor::add(const std::string& name, ProcessSettings settings) {
  entries_[toUpper(name)] = {name, std::move(settings)};
}

void Supervisor::attach(vm::Core& core) {
  core_ = &core;
  core.add(*this);
}

void Supervisor::start() {
  if (core_->resumedAt() == 0) return;
  for (auto& [key, entry] : entries_) {
    if (entry.process) continue;
    entry.lastEnd = "it ended when Tactus did";
    markDead(entry);
  }
}

Supervisor::Entry& Supervisor::named(std::string_view name) {
  if (const auto found = entries_.find(toUpper(name)); found != entries_.end())
    return found->second;
  Suggester suggester(name);
  for (const auto& [key, entry] : entries_) suggester.consider(entry.name);
  throw ScriptError(fmt::format("the configuration has no process {}", excerpt(name)),
                    suggester.hint());
}

void Supervisor::launch(Entry& entry) try {
  entry.process = std::make_unique<Process>(
      entry.settings, reactor_,
      Process::Events{[this, &entry] { started(entry); },
                      [this, &entry](const std::string& how) { ended(entry, how); }});
  holdTime();
} catch (const std::runtime_error& error) {
  ended(entry, fmt::format("it can't be started: {}", error.what()));
}

void Supervisor::started(Entry& entry) {
  if (entry.process->isStopping()) return;
  for (const vm::Completion& done : std::exchange(entry.starting, {}))
    done([&entry] { return vm::Value(static_cast<double>(entry.process->id())); });
  holdTime();
}

void Supervisor::ended(Entry& entry, const std::string& how) {
  const bool wasStopped = pretends_ || (entry.process && entry.process->isStopping());
  entry.process.reset();
  entry.lastEnd = how;
  markDead(entry);
  for (const vm::Completion& done : std::exchange(entry.stopping, {}))
    done([] { return vm::Value(); });
  if (wasStopped && !entry.starting.empty()) {
    launch(entry);
    return;
  }
  const std::string message = fmt::format("the process {} isn't running: {}", entry.name, how);
  if (!wasStopped && entry.starting.empty()) core_->reporter().warn(message);
  for (const vm::Completion& done : std::exchange(entry.starting, {}))
    done([&message]() -> vm::Value { throw ScriptError(message); });
  holdTime();
}

void Supervisor::markDead(const Entry& entry) {
  vm::fsm::Object* object = vm::fsm::engineOf(*core_).population().find(entry.name);
  if (object != nullptr && object->type->associated)
    vm::fsm::engineOf(*core_).kill(*object, "its process isn't running: " + entry.lastEnd);
}

void Supervisor::holdTime() {
  hold_.set(std::any_of(entries_.begin(), entries_.end(), [](const auto& pair) {
    return !pair.second.starting.empty() || !pair.second.stopping.empty();
  }));
}

void Supervisor::finish() {
  for (auto& [key, entry] : entries_) {
    entry.starting.clear();
    if (entry.process) entry.process->stop();
  }
}

bool Supervisor::isFinished() const {
  return std::none_of(entries_.begin(), entries_.end(),
                      [](const auto& pair) { return pair.second.process != nullptr; });
}

void Supervisor::addBuiltins(vm::Builtins& builtins) {
  builtins.beginTopic("Processes");
  builtins.add("START_PROCESS(name)",
               "Starts a process of the configuration, unless it is running, and gives its id.",
               [this](vm::Call& call, std::string_view name) {
                 Entry& entry = named(name);
                 entry.starting.push_back(call.suspend());
                 if (pretends_) {
                   entry.seemsToRun = true;
                   std::exchange(entry.starting, {})[0]([] { return vm::Value(0.0); });
                 } else if (!entry.process) {
                   launch(entry);
                 } else if (entry.process->id() != 0) {
                   started(entry);
                 }
                 return vm::Later();
               });
  builtins.add("STOP_PROCESS(name)",
               "Sends it SIGINT, and after its grace SIGKILL, and waits until it is gone.",
               [this](vm::Call& call, std::string_view name) {
                 Entry& entry = named(name);
                 if (std::exchange(entry.seemsToRun, false)) ended(entry, "it was stopped");
                 if (!entry.process) return;
                 entry.stopping.push_back(call.suspend());
                 entry.process->stop();
                 holdTime();
               });
  builtins
      .add("PROCESS(name)", "A map of `running`, its `id` or 0, and as `ended` how it last did.",
           [this](vm::Call& call, std::string_view name) {
             const Entry& entry = named(name);
             const int id = entry.process ? entry.process->id() : 0;
             return call.heap().map({{"running", vm::Value::truth(id != 0 || entry.seemsToRun)},
                                     {"id", vm::Value(static_cast<double>(id))},
                                     {"ended", call.heap().text(entry.lastEnd)}});
           })
      .changing();
}

}  // namespace tactus::drivers
