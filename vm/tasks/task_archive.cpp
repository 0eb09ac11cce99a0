// How tasks are written to a journal, and read back.
#include <algorithm>

#include "vm/bytecode/archive.hpp"
#include "vm/tasks/core.hpp"
#include "vm/tasks/withdrawals.hpp"

namespace tactus::vm {

void archiveItem(Archive& archive, Fault::Step& step) { archive(step.at, step.inside); }

void archiveItem(Archive& archive, Fault& fault) {
  archive(fault.cancellation, fault.message, fault.hint, fault.trace, fault.hasUnwound,
          fault.others);
}

namespace {

void archiveTask(Archive& archive, const Functions& functions, Task& task) {
  archive(task.id, task.role, task.registers, task.wait.kind, task.wait.deadline, task.fault,
          task.parkedFaults, task.cancelRequested, task.parent, task.branches, task.branchFault,
          task.isCleanup);
  if (archive.holds("tasks", 2)) archive(task.author, task.hasCommanded);
  task.frames.resize(archive.count(task.frames.size()));
  for (Frame& frame : task.frames) {
    const std::size_t position = archive.pass(archive.isReading() ? 0 : frame.nextPosition());
    archive(frame.base);
    functions.archiveReference(archive, frame.function);
    frame.next = &frame.function->code.at(position);
  }
}

}  // namespace

void Scheduler::archive(Archive& archive) {
  const Functions& functions = core_.program().functions;
  archive(lastId_);
  // Those that are ready come first, and in their order.
  std::vector<Task*> saved;
  saved.reserve(tasks_.size());
  for (const TaskId id : ready_) saved.push_back(find(id));
  forEachTask([&saved](Task& task) {
    if (task.wait.kind != Wait::Kind::None) saved.push_back(&task);
  });
  std::erase_if(saved, [](const Task* task) { return task->role == Task::Role::Operator; });
  const std::size_t count = archive.count(saved.size());
  for (Task* task : saved) archiveTask(archive, functions, *task);
  for (std::size_t index = 0; archive.isReading() && index < count; ++index) {
    Task task;
    archiveTask(archive, functions, task);
    restore(std::move(task));
  }
}

void Scheduler::restore(Task task) {
  Entry& entry = tasks_.try_emplace(task.id, core_.loop().timers()).first->second;
  Task& restored = entry.task = std::move(task);
  branches_ += restored.parent != 0 ? 1 : 0;
  const Wait wait = std::exchange(restored.wait, {});
  if (wait.kind == Wait::Kind::Sleep || wait.kind == Wait::Kind::Branches) {
    suspend(restored, wait);
    return;
  }
  // The result that it waited for is lost, so the builtin runs again.
  if (wait.kind == Wait::Kind::Outside) --restored.frames.back().next;
  makeReady(restored);
}

}  // namespace tactus::vm
