// A thread of a script, as plain data: nothing of it lives on the C++ stack between slices.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "base/time/nanoseconds.hpp"
#include "vm/bytecode/function.hpp"
#include "vm/tasks/author.hpp"
#include "vm/values/value.hpp"

namespace tactus::vm {

class DeviceView;

using TaskId = std::uint64_t;

struct Frame {
  [[nodiscard]] std::size_t nextPosition() const { return next - function->code.data(); }

  const Function* function;
  const Instruction* next;
  std::size_t base;  // of its registers in Task::registers
};

// An error or a cancellation on its way up through a task.
struct Fault {
  struct Step {
    Span at;
    std::string inside;  // how a message names the function; empty where steps are left out
  };

  bool cancellation = false;
  std::string message;
  std::string hint;
  std::vector<Step> trace;    // innermost first
  bool hasUnwound = false;    // through any frame or handler
  std::vector<Fault> others;  // errors that it displaced, which must not be lost
};

struct Wait {
  enum class Kind : std::uint8_t {
    None,
    Sleep,
    Condition,
    Branches,
    Outside,  // for a builtin's result
    Room,     // a builtin has done its work, and a slow reader must catch up
    Held,     // before a line: by a pause, an interlock or the debugger
  };

  Kind kind = Kind::None;
  Nanoseconds deadline = never;
  // The condition is tested again whenever another task has run.
  bool watching = false;
  // It waits for the answer to a message that is no question.
  bool writes = false;
  // When the wait is over at the latest, by a timeout or because it is a Sleep.
  Nanoseconds endsBy = never;
};

// How often a condition that depends on the time or on an instrument is tested.
inline constexpr Nanoseconds pollPeriod = 50 * millisecond;

// How long work that makes no progress is waited for, once the sequence has ended.
inline constexpr Nanoseconds cleanupPatience = 5 * second;

// What the condition of a WAIT UNTIL has looked at, apart from variables.
enum class Sensed : std::uint8_t { Nothing, Time, Outside };

struct Task {
  // A branch has the role of its parent.
  enum class Role : std::uint8_t {
    Sequence,
    Reaction,  // a hook or a device's method
    Interlock,
    Operator,  // a statement from the prompt or the wire
  };

  // Where a slot of the innermost frame is.
  Value& at(Slot slot, Value* statics) {
    return isStatic(slot) ? statics[indexOf(slot)] : registers[frames.back().base + indexOf(slot)];
  }

  [[nodiscard]] bool failed() const { return fault && !fault->cancellation; }

  TaskId id = 0;
  Role role = Role::Sequence;
  std::uint64_t client = 0;  // who gave an operator's statement
  Author author;
  const DeviceView* device = nullptr;  // whose method it runs
  bool hasCommanded = false;           // it has sent a command to a node
  Value result;                        // what it returned, once it has ended
  std::vector<Value> registers;
  std::vector<Frame> frames;
  Wait wait;

  std::optional<Fault> fault;       // unwinds the task when it next runs
  std::vector<Fault> parkedFaults;  // one for each FINALLY that unwinding has entered
  bool cancelRequested = false;

  TaskId parent = 0;  // of a branch
  std::vector<TaskId> branches;
  std::optional<Fault> branchFault;
  bool isCleanup = false;  // a branch that was started inside a FINALLY block

  bool stopped = false;         // by the debugger
  bool mayPass = false;         // it may pass the line where it was stopped
  std::uint64_t clearance = 0;  // the test of the interlocks that it waits for

  Sensed sensed = Sensed::Nothing;
  bool retesting = false;  // it woke only to test a condition
};

}  // namespace tactus::vm
