// Decides which task runs, and what becomes of tasks that wait, fail or are cancelled.
#pragma once

#include <deque>
#include <functional>
#include <map>
#include <optional>
#include <set>

#include "base/diagnostics/script_error.hpp"
#include "vm/events/timers.hpp"
#include "vm/tasks/device_work.hpp"
#include "vm/tasks/fuel.hpp"
#include "vm/tasks/task.hpp"

namespace tactus::vm {

class Archive;
class Core;

// Names one wait of one task. Once that wait is over, using it does nothing.
struct WaitToken {
  TaskId task = 0;
  std::uint64_t serial = 0;
};

class Scheduler {
 public:
  using OnEnd = std::function<void(const Task&)>;

  explicit Scheduler(Core& core) : core_(core) {}

  // The handler sees each fault before it unwinds its task, and says whether it has dealt with it.
  void interceptFaults(std::function<bool(Task&)> handler) { faultHandler_ = std::move(handler); }
  // Null ends the observation.
  void observeWork(WorkObserver* observer) { workObserver_ = observer; }
  [[nodiscard]] WorkObserver* workObserver() const { return workObserver_; }

  Task& start(const Function& function, Task::Role role, OnEnd onEnd);
  // If `fill` can't make the parameters, the task fails as it starts.
  Task& startReaction(const Function& function, const std::function<void(Task&)>& fill);
  // Replaces what is called when the task ends. Does nothing if there is no such task.
  void whenEnded(TaskId id, OnEnd onEnd);
  void startBranch(Task& parent, const Function& function);
  // Unwinds the task through its FINALLY blocks. One that is in such a block finishes it first.
  void cancel(TaskId id);

  // Makes the running task wait. `onAbandon` is called if it is cancelled meanwhile.
  WaitToken suspend(Task& task, Wait wait, std::function<void()> onAbandon = {});
  // Ends a builtin's wait with the value that `produce` gives, or with the ScriptError it throws.
  void finish(WaitToken token, const std::function<Value()>& produce);

  // Runs one task for one slice. False if none was ready.
  bool runNext();
  // Runs a task that has just been started, inside a builtin of the running one, until it ends or
  // waits. Garbage may be collected meanwhile. False if the running task has had its share of
  // that, or if there is none: the new task then takes its turn like any other.
  bool runAtOnce(TaskId id);
  // Says whether the running task is the only one that could run, and if so begins its next slice.
  bool renewSlice();
  // Lets the running task go on only after those that are ready have had their turn.
  void giveWay(Task& task);
  // Lets a task that has just been started run before all others.
  void promote(TaskId id);
  // Wakes the task if it is waiting in that way, and says whether it was.
  bool wakeIf(TaskId id, Wait::Kind kind);
  void wakeAll(Wait::Kind kind);
  // Fails one task that waits for a condition, when nothing is left that could make it true.
  bool failHopelessWait();
  // Makes tasks test their conditions again, because something that those can read has changed.
  void wakeWatchers();
  [[nodiscard]] std::size_t readyCount() const { return ready_.size(); }
  [[nodiscard]] bool hasReadyReaction() const { return readyReactions_ > 0; }
  [[nodiscard]] bool empty() const { return tasks_.empty(); }
  // Where the tasks stand, as notes for a message.
  [[nodiscard]] std::vector<Note> positions() const;
  // Null if there is none.
  Task* find(TaskId id);
  Task* running() { return find(running_); }
  template <typename Visit>
  void forEachTask(Visit visit) {
    for (auto& [id, entry] : tasks_) visit(entry.task);
  }
  // Grows with each slice that may have changed something.
  [[nodiscard]] std::uint64_t slices() const { return slices_; }
  void markRoots();
  // Leaves out operators' tasks. After reading, whoever started a task must call whenEnded() for
  // it.
  void archive(Archive& archive);

 private:
  struct Entry {
    explicit Entry(Timers& timers) : timer(timers) {}

    Task task;
    Timer timer;
    std::uint64_t waitSerial = 0;
    std::function<void()> onAbandon;
    OnEnd onEnd;
  };

  Entry& newEntry();
  void restore(Task task);
  void makeReady(const Task& task);
  void runSlice(Task& task, Fuel& fuel);
  void afterSlice(Entry& entry);
  void wake(Entry& entry);
  void end(Entry& entry);
  void endBranch(TaskId parentId, TaskId branch, std::optional<Fault> fault);

  Core& core_;
  std::function<bool(Task&)> faultHandler_;
  WorkObserver* workObserver_ = nullptr;
  std::map<TaskId, Entry> tasks_;
  // The entry of the task that ended last. It is reused, so that a hook's passes allocate nothing.
  std::map<TaskId, Entry>::node_type spare_;
  Fuel nestedFuel_ = 0;
  std::size_t nesting_ = 0;
  std::deque<TaskId> ready_;
  std::set<TaskId> watchers_;
  std::set<TaskId> held_;
  std::uint64_t slices_ = 0;
  std::size_t readyReactions_ = 0;
  std::size_t branches_ = 0;
  TaskId running_ = 0;
  TaskId lastId_ = 0;
};

}  // namespace tactus::vm
