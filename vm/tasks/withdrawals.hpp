// When a sequence or a statement is aborted or fails, what it has commanded and isn't under way yet
// must not happen later. This decides when, and takes it back from links, devices and objects.
#pragma once

#include <functional>
#include <list>
#include <set>
#include <string>
#include <vector>

#include "vm/events/timers.hpp"
#include "vm/tasks/task.hpp"
#include "vm/tasks/withdrawal.hpp"

namespace tactus::vm {

class Archive;
class Core;

void archiveItem(Archive& archive, Author& author);

// The task's author, with `isCleanup` set while the task is in a FINALLY block.
Author authorOf(const Task& task);

// Adds a note for each command, or for the first and the last of a great many.
void noteUnsent(Diagnostic& diagnostic, const std::vector<std::string>& commands,
                std::string_view label = "unsent");
void reportWithdrawn(Reporter& reporter, const Withdrawal& order, std::string_view node,
                     const std::vector<std::string>& commands);

class Withdrawals {
 public:
  // The queues of the nodes.
  class Links {
   public:
    virtual ~Links() = default;
    // Takes the commands out, and gives the task of each.
    virtual std::vector<TaskId> withdraw(const Withdrawal& order) = 0;
    // Sends or drops the commands that were kept back during a pause.
    virtual void endPause(bool sendsThem) = 0;
    virtual void archiveKeptBack(Archive& archive) = 0;
  };

  // Carries a withdrawal out on queues inside the VM, and says whether it took any command.
  using LocalQueues = std::function<bool(const Withdrawal&)>;

  explicit Withdrawals(Core& core);
  void reach(Links& links) { links_ = &links; }
  void reach(LocalQueues queues) { localQueues_.push_back(std::move(queues)); }

  // The author of the pass of the sequence that is under way.
  [[nodiscard]] Author sequence() const { return {pass_, Author::Kind::Sequence}; }
  void beginPass() { ++pass_; }

  // Call these before the author's tasks are cancelled, since that can set a queue moving.
  void aborted(const Author& author, const std::string& why);
  void abortedStart(const std::string& why);
  // As aborted(), but the commands first get a few seconds of grace in which to go out.
  void failed(const Author& author);

  // Keeps the sequence's own commands back while it is paused, at once or after an error.
  void pause(bool afterError);
  void resume();

  // Whether the task is a device's, at work for someone whose commands have been withdrawn. If so,
  // it is cancelled, and the command that it was about to give is named.
  bool stops(Task& task, std::string_view node, std::string_view command);
  [[nodiscard]] bool isWithdrawn(const Author& author) const;
  // A period of grace that was running begins anew when the journal is read.
  void archive(Archive& archive);

 private:
  struct Grace {
    Grace(Timers& script, Timers& real) : onScriptClock(script), onRealClock(real) {}

    Author author;
    Timer onScriptClock;
    Timer onRealClock;
  };

  void carryOut(const Withdrawal& order);
  void markWithdrawn(const Author& author);
  void keepBack(bool afterError);
  void cancelWhole(const Task& task);

  Core& core_;
  Links* links_ = nullptr;
  std::vector<LocalQueues> localQueues_;
  std::uint32_t pass_ = 0;
  std::uint32_t passesWithdrawn_ = 0;
  std::set<std::pair<Author::Kind, std::uint32_t>> othersWithdrawn_;
  std::list<Grace> graces_;
  Timer pauseTimer_;
};

}  // namespace tactus::vm
