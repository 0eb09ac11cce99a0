// A thread of a script, as plain data: nothing of it lives on the C++ stack between slices.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "vm/bytecode.hpp"
#include "vm/clock.hpp"
#include "vm/value.hpp"

namespace tactus {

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
    const Function* function;
    Span at;
  };

  bool cancellation = false;
  std::string message;
  std::string hint;
  std::vector<Step> trace;    // innermost first
  std::vector<Fault> others;  // errors that it displaced, which must not be lost
};

struct Wait {
  enum class Kind : std::uint8_t { None, Sleep, Condition, Branches, Outside };

  Kind kind = Kind::None;
  Nanoseconds deadline = never;
  bool watching = false;  // a Condition that is tested again whenever another task has run
};

// What the condition of a WAIT UNTIL has looked at, apart from variables.
enum class Sensed : std::uint8_t { Nothing, Time, Outside };

struct Task {
  // Where a slot of the innermost frame is.
  Value& at(Slot slot, Value* statics) {
    return isStatic(slot) ? statics[indexOf(slot)] : registers[frames.back().base + indexOf(slot)];
  }

  [[nodiscard]] bool failed() const { return fault && !fault->cancellation; }

  TaskId id = 0;
  bool isReaction = false;  // a hook or a device's method, or a branch of one
  Value result;             // once it has ended
  std::vector<Value> registers;
  std::vector<Frame> frames;
  Wait wait;

  std::optional<Fault> fault;       // unwinds the task when it next runs
  std::vector<Fault> parkedFaults;  // one for each FINALLY that unwinding has entered
  bool cancelRequested = false;

  TaskId parent = 0;  // of a branch
  std::vector<TaskId> branches;
  std::optional<Fault> branchFault;

  Sensed sensed = Sensed::Nothing;
  bool retesting = false;  // it woke only to test a condition
};

}  // namespace tactus
