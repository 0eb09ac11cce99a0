// Breakpoints, watched variables and stepping. The sequencer asks it at each line.
#pragma once

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "vm/tasks/task.hpp"

namespace tactus::vm {

class Core;
class Sequencer;

class Debugger {
 public:
  Debugger(Core& core, Sequencer& sequencer) : core_(core), sequencer_(sequencer) {}

  void addBreakpoint(LineId line);
  bool removeBreakpoint(LineId line);
  [[nodiscard]] const std::set<LineId>& breakpoints() const { return breakpoints_; }
  // Watches a local of the innermost call in focus, if that has one of this name, and else a
  // global.
  void watch(const std::string& variable);
  bool unwatch(const std::string& variable);
  [[nodiscard]] std::vector<std::string> watched() const;

  // Resumes, and stops the task in focus at its next line; with `over`, not inside a call.
  void step(bool over);
  void endStep() { step_.reset(); }
  void releaseAll();

  [[nodiscard]] bool isActive() const;
  // Says whether it has stopped the task before this line.
  bool stops(Task& task, const Instruction& line);
  // The task that was stopped last, or else the main sequence. May be null.
  [[nodiscard]] Task* focus() const;
  // Why the debugger last stopped a task. The reason is given only once.
  std::string takeReason() { return std::move(reason_); }

 private:
  struct Watch {
    std::string name;
    std::string seen;
    std::optional<std::uint32_t> global;
    TaskId task = 0;  // for a local, this and `depth` name its frame
    std::size_t depth = 0;
  };
  struct Step {
    TaskId task;
    std::size_t deepest;
  };

  [[nodiscard]] std::optional<std::string> valueOf(const Watch& watch) const;
  std::string changes();

  Core& core_;
  Sequencer& sequencer_;
  std::set<LineId> breakpoints_;
  std::vector<Watch> watches_;
  std::optional<Step> step_;
  TaskId focus_ = 0;
  bool anyStopped_ = false;
  std::string reason_;
};

// The value of one of the frame's locals, whether or not it is in a cell.
Value& localOf(Task& task, const Frame& frame, std::size_t index);

}  // namespace tactus::vm
