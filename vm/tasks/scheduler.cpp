#include "vm/tasks/scheduler.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <new>
#include <utility>

#include "vm/tasks/core.hpp"
#include "vm/tasks/migration.hpp"
#include "vm/tasks/unwind.hpp"

namespace tactus::vm {
namespace {

constexpr Fuel errorCost = 2000;
constexpr Fuel nestedFuel = 2 * sliceFuel;
constexpr Fuel passCost = 50;
constexpr std::size_t deepestNesting = 16;
constexpr std::size_t mostSpareRegisters = 1000;

std::size_t reactions(const Task& task) { return task.role == Task::Role::Reaction ? 1 : 0; }

// Runs `step`, and turns what it throws into the task's fault.
template <typename Step>
void guarded(Task& task, Step step) {
  try {
    step();
  } catch (const ScriptError& error) {
    task.fault = faultIn(task, error);
  } catch (const std::bad_alloc&) {
    task.fault = faultIn(task, ScriptError("the computer has no memory left"));
  } catch (const std::exception& error) {
    // Even a fault of ours must not skip the FINALLY that turns the voltage off.
    task.fault = faultIn(task, ScriptError(fmt::format("internal error: {}", error.what())));
  }
}

}  // namespace

Scheduler::Entry& Scheduler::newEntry() {
  if (!spare_) return tasks_.try_emplace(++lastId_, core_.loop().timers()).first->second;
  spare_.key() = ++lastId_;
  Entry& entry = tasks_.insert(tasks_.end(), std::move(spare_))->second;
  entry.task.registers.clear();
  entry.task = {.registers = std::move(entry.task.registers),
                .frames = std::move(entry.task.frames)};
  return entry;
}

Task& Scheduler::start(const Function& function, Task::Role role, OnEnd onEnd) {
  Entry& entry = newEntry();
  entry.onEnd = std::move(onEnd);
  entry.task.id = lastId_;
  entry.task.registers.resize(function.registerCount);
  entry.task.frames.push_back({&function, function.code.data(), 0});
  entry.task.role = role;
  makeReady(entry.task);
  return entry.task;
}

Task& Scheduler::startReaction(const Function& function, const std::function<void(Task&)>& fill) {
  Task& task = start(function, Task::Role::Reaction, {});
  try {
    fill(task);
  } catch (const std::exception& error) {
    task.fault = Fault{.message = error.what(), .trace = {{function.declaredAt}}};
  }
  return task;
}

void Scheduler::whenEnded(TaskId id, OnEnd onEnd) {
  if (const auto found = tasks_.find(id); found != tasks_.end())
    found->second.onEnd = std::move(onEnd);
}

Task* Scheduler::find(TaskId id) {
  const auto found = tasks_.find(id);
  return found == tasks_.end() ? nullptr : &found->second.task;
}

void Scheduler::makeReady(const Task& task) {
  ready_.push_back(task.id);
  readyReactions_ += reactions(task);
}

void Scheduler::promote(TaskId id) {
  if (std::erase(ready_, id) > 0) ready_.push_front(id);
}

void Scheduler::startBranch(Task& parent, const Function& function) {
  if (branches_ >= limits::tasks) {
    // This PARALLEL will never be joined, so its earlier branches, which haven't run, must go.
    for (const TaskId sibling : std::exchange(parent.branches, {})) {
      tasks_.erase(sibling);
      ready_.pop_back();
      readyReactions_ -= reactions(parent);
      --branches_;
    }
    throw ScriptError(fmt::format("more branches are running than the limit of {}", limits::tasks));
  }
  Task& branch = start(function, parent.role, {});
  branch.client = parent.client;
  branch.author = parent.author;
  branch.device = parent.device;
  branch.isCleanup = parent.isCleanup || isCleaningUp(parent);
  ++branches_;
  branch.parent = parent.id;
  parent.branches.push_back(branch.id);
  for (const Capture capture : function.captures) {
    branch.registers[capture.inner] = capturedCell(core_.heap(), parent, function, capture);
  }
}

void Scheduler::cancel(TaskId id) {
  // A work list, because recursion through PARALLEL can nest tasks deeply.
  for (std::vector<TaskId> pending = {id}; !pending.empty();) {
    const auto found = tasks_.find(pending.back());
    pending.pop_back();
    if (found == tasks_.end()) continue;
    Entry& entry = found->second;
    Task& task = entry.task;
    if (std::exchange(task.cancelRequested, true) || isCleaningUp(task)) continue;
    if (task.wait.kind == Wait::Kind::Branches) {
      pending.insert(pending.end(), task.branches.rbegin(), task.branches.rend());
    } else if (task.wait.kind != Wait::Kind::None) {
      const auto onAbandon = std::move(entry.onAbandon);
      wake(entry);
      if (onAbandon) onAbandon();
    }
  }
}

WaitToken Scheduler::suspend(Task& task, Wait wait, std::function<void()> onAbandon) {
  Entry& entry = tasks_.at(task.id);
  task.wait = wait;
  if (wait.kind == Wait::Kind::Sleep) task.wait.endsBy = wait.deadline;
  if (wait.kind != Wait::Kind::Condition) task.sensed = Sensed::Outside;
  if (wait.kind == Wait::Kind::Held) held_.insert(task.id);
  entry.onAbandon = std::move(onAbandon);
  entry.timer.at(wait.deadline, [this, &entry] { wake(entry); });
  return {task.id, entry.waitSerial};
}

void Scheduler::finish(WaitToken token, const std::function<Value()>& produce) {
  const auto found = tasks_.find(token.task);
  if (found == tasks_.end() || found->second.waitSerial != token.serial) return;
  Task& task = found->second.task;
  guarded(task, [&] {
    const Value result = produce();
    task.at(task.frames.back().next[-1].a, core_.statics()) = result;
  });
  wake(found->second);
}

void Scheduler::wake(Entry& entry) {
  if (entry.task.wait.watching) watchers_.erase(entry.task.id);
  if (entry.task.wait.kind == Wait::Kind::Held) held_.erase(entry.task.id);
  entry.task.wait = {};
  entry.timer.cancel();
  entry.onAbandon = {};
  ++entry.waitSerial;
  // A wait that ends inside the builtin that began it doesn't cost the task its turn.
  if (entry.task.id != running_) makeReady(entry.task);
}

bool Scheduler::wakeIf(TaskId id, Wait::Kind kind) {
  const auto found = tasks_.find(id);
  if (found == tasks_.end() || found->second.task.wait.kind != kind) return false;
  wake(found->second);
  return true;
}

void Scheduler::wakeAll(Wait::Kind kind) {
  while (kind == Wait::Kind::Held && !held_.empty()) wake(tasks_.at(*held_.begin()));
  if (kind == Wait::Kind::Held) return;
  for (auto& [id, entry] : tasks_) {
    if (entry.task.wait.kind == kind) wake(entry);
  }
}

void Scheduler::wakeWatchers() {
  while (!watchers_.empty()) wake(tasks_.at(*watchers_.begin()));
}

bool Scheduler::runNext() {
  if (ready_.empty()) return false;
  Entry& entry = tasks_.at(ready_.front());
  ready_.pop_front();
  Task& task = entry.task;
  readyReactions_ -= reactions(task);
  running_ = task.id;
  nestedFuel_ = nestedFuel;
  Fuel fuel = sliceFuel;
  WorkObserver* observer = task.device != nullptr ? workObserver_ : nullptr;
  if (observer != nullptr) observer->beforeSlice(task);
  runSlice(task, fuel);
  if (observer != nullptr) observer->afterSlice(task);
  running_ = 0;
  afterSlice(entry);
  return true;
}

bool Scheduler::runAtOnce(TaskId id) {
  if (running_ == 0 || nestedFuel_ <= 0 || nesting_ == deepestNesting || ready_.empty() ||
      ready_.back() != id)
    return false;
  Entry& entry = tasks_.at(id);
  ready_.pop_back();
  readyReactions_ -= reactions(entry.task);
  const TaskId outer = std::exchange(running_, id);
  ++nesting_;
  Fuel fuel = sliceFuel;
  runSlice(entry.task, fuel);
  nestedFuel_ -= passCost + sliceFuel - fuel;
  running_ = outer;
  afterSlice(entry);
  --nesting_;
  return true;
}

bool Scheduler::renewSlice() {
  if (!ready_.empty() || !watchers_.empty() || nesting_ != 0) return false;
  nestedFuel_ = nestedFuel;
  return true;
}

void Scheduler::giveWay(Task& task) {
  suspend(task, {Wait::Kind::Sleep, core_.loop().clock().now()});
}

void Scheduler::afterSlice(Entry& entry) {
  Task& task = entry.task;
  // A test that came out false changed nothing, so watchers don't keep each other awake.
  if (task.wait.kind != Wait::Kind::Condition || !task.retesting) {
    ++slices_;
    wakeWatchers();
  }
  if (task.frames.empty()) {
    end(entry);
  } else if (task.wait.kind == Wait::Kind::None) {
    makeReady(task);
  } else if (task.wait.kind == Wait::Kind::Condition) {
    task.retesting = true;
    if (task.wait.watching) watchers_.insert(task.id);
  }
}

void Scheduler::runSlice(Task& task, Fuel& fuel) {
  while (!task.frames.empty() && task.wait.kind == Wait::Kind::None) {
    if (task.fault) {
      fuel -= errorCost;
      task.retesting = false;
      if (!faultHandler_ || !faultHandler_(task)) unwind(core_, task);
    } else if (task.cancelRequested && !isCleaningUp(task)) {
      task.fault = Fault{.cancellation = true};
    } else {
      Stop stop = Stop::Reconsider;
      guarded(task, [&] { stop = core_.interpret(task, fuel); });
      if (stop == Stop::OutOfFuel) return;
    }
  }
}

void Scheduler::end(Entry& entry) {
  auto ended = tasks_.extract(entry.task.id);
  Task& task = ended.mapped().task;
  if (task.parent != 0) {
    --branches_;
    endBranch(task.parent, task.id, std::move(task.fault));
  } else if (ended.mapped().onEnd) {
    ended.mapped().onEnd(task);
  }
  ended.mapped().onEnd = {};
  if (task.registers.capacity() <= mostSpareRegisters) spare_ = std::move(ended);
}

void Scheduler::endBranch(TaskId parentId, TaskId branch, std::optional<Fault> fault) {
  Entry& entry = tasks_.at(parentId);
  Task& parent = entry.task;
  std::erase(parent.branches, branch);
  if (fault && !fault->cancellation) {
    if (parent.cancelRequested && !isCleaningUp(parent)) {
      core_.report(*fault);
    } else if (parent.branchFault) {
      addOther(*parent.branchFault, std::move(*fault));
    } else {
      parent.branchFault = std::move(fault);
      for (const TaskId sibling : parent.branches) cancel(sibling);
    }
  }
  if (!parent.branches.empty()) return;
  if (parent.branchFault) {
    extendTrace(*parent.branchFault, parent);
    parent.fault = std::exchange(parent.branchFault, std::nullopt);
  }
  wake(entry);
}

bool Scheduler::failHopelessWait() {
  const auto waiting = std::find_if(watchers_.begin(), watchers_.end(), [this](TaskId id) {
    return tasks_.at(id).task.role != Task::Role::Interlock;
  });
  if (waiting == watchers_.end()) return false;
  Entry& entry = tasks_.at(*waiting);
  entry.task.fault =
      faultIn(entry.task, ScriptError("this wait can never end: nothing is left that could change "
                                      "its condition"));
  wake(entry);
  return true;
}

std::vector<Note> Scheduler::positions() const {
  std::vector<Note> notes;
  for (const auto& [id, entry] : tasks_) {
    const Span at = lastSpanOf(entry.task);
    notes.push_back({core_.program().sources.place(at), isCleaningUp(entry.task)
                                                            ? "the clean-up stopped here"
                                                            : "a task stopped here"});
  }
  return notes;
}

void Scheduler::markRoots() {
  for (auto& [id, entry] : tasks_) {
    Task& task = entry.task;
    std::size_t used = 0;
    for (const Frame& frame : task.frames) {
      used = std::max(used, frame.base + frame.function->registerCount);
    }
    // Registers beyond the frames are dropped: a later call would find freed objects in them.
    task.registers.resize(used);
    Heap::mark(task.registers);
  }
}

}  // namespace tactus::vm
