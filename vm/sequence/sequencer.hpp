// The main sequence, and what an operator can do to it: pause, resume, restart and abort.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "base/diagnostics/diagnostic.hpp"
#include "vm/events/timers.hpp"
#include "vm/sequence/debugger.hpp"
#include "vm/sequence/interlocks.hpp"

namespace tactus::vm {

class Sequencer {
 public:
  enum class Outcome : std::uint8_t { Completed, Failed, Aborted };

  // What the sequencer needs from the Runtime.
  struct Callbacks {
    // A live sequence has ended, and may run again.
    std::function<void(bool completed)> passEnded;
    // Says what a clean-up is still doing, for a message.
    std::function<std::vector<Note>()> describeCleanup;
  };

  explicit Sequencer(Core& core);
  void connect(Callbacks callbacks) { callbacks_ = std::move(callbacks); }

  // A live sequence starts paused, and pauses at its end, where further lines may come.
  // One that `runsOnce` starts by itself, and ends at its end or at an error.
  void makeLive(std::function<void()> onStop, bool runsOnce);
  [[nodiscard]] bool isLive() const { return static_cast<bool>(onStop_); }

  // The observer is told of every Line instruction of every task.
  void observeLines(std::function<void(const Site&)> observer);

  void start();
  void pause();
  void resume();
  // Both withdraw the sequence's commands, cancel it, and after its FINALLY blocks disarm its
  // hooks.
  void abort();
  void restart();
  // As abort(), and nothing follows. A sequence that has reached its end keeps its commands.
  void finish();
  // Takes a sequence that is at rest back to its top.
  void rewind() { cancel(Next::Top); }
  // Whether a restarted sequence still waits for the clean-up of its last pass. It must not act on
  // states that the clean-up is about to change.
  [[nodiscard]] bool awaitsCleanup() const { return awaitsCleanup_; }
  void stopAwaitingCleanup();
  // While any request of an operator is pending, the sequence waits.
  void countRequest(int change);

  // The Line and Await instructions.
  void atLine(const Site& site);
  void await(const Site& site);
  // An error that nothing handles pauses a live sequence before the line that failed, so that it
  // can be mended. Says whether it did.
  bool pauseAtFault(Task& task);
  // Lets held tasks ask again, because a reason to wait has come or gone.
  void reconsider();
  // Fails a task that an interlock holds, when nothing is left that could release it. Says whether
  // there was one.
  bool failHopelessHold();

  // Whether a Line instruction with these flags has anything to do.
  [[nodiscard]] bool heeds(const Task& task, unsigned flags) const {
    if (attention_ == Attention::None) return false;
    const bool holds = attention_ == Attention::Sequence || (flags & Acts) != 0;
    return attention_ == Attention::All || (holds && task.role == Task::Role::Sequence);
  }
  [[nodiscard]] bool isPaused() const { return paused_; }
  // Whether a live sequence has been let go since it was last at its top.
  [[nodiscard]] bool hasBegun() const { return hasBegun_; }
  [[nodiscard]] bool isCancelling() const { return next_.has_value(); }
  [[nodiscard]] bool awaitsRequests() const { return requests_ > 0; }
  // The task of the main sequence, or null if that isn't running.
  [[nodiscard]] Task* task() const;
  [[nodiscard]] const std::optional<Outcome>& outcome() const { return outcome_; }
  Interlocks& interlocks() { return interlocks_; }
  Debugger& debugger() { return debugger_; }
  void archive(Archive& archive);

 private:
  // Whose Line instructions need the sequencer's attention.
  enum class Attention : std::uint8_t { None, SequenceThatActs, Sequence, All };
  enum class Next : std::uint8_t { Nothing, End, Top };

  void withdraw(std::string why);
  void cancel(Next next);
  void ended(const Task& task);
  void startAtEnd();
  void awaitCleanup();
  bool mustWait(Task& task, const Instruction& line);
  void stopped();

  Core& core_;
  Callbacks callbacks_;
  Interlocks interlocks_;
  Debugger debugger_;
  std::function<void()> onStop_;
  std::function<void(const Site&)> lineObserver_;
  Timer cleanupTimer_;
  std::string abortedBecause_;  // kept until the sequence's FINALLY blocks have ended
  TaskId main_ = 0;
  std::optional<Next> next_;
  std::optional<Outcome> outcome_;
  std::ptrdiff_t requests_ = 0;
  bool paused_ = false;
  bool hasBegun_ = false;
  bool runsOnce_ = false;
  bool isAtEnd_ = false;
  bool awaitsCleanup_ = false;
  Attention attention_ = Attention::None;
};

}  // namespace tactus::vm
