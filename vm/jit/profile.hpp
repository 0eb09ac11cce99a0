// What the JIT knows about one function.
#pragma once

#include "vm/interpreter/forms.hpp"
#include "vm/jit/interface.hpp"
#include "vm/tasks/task.hpp"

namespace tactus::vm {
struct Builtin;
class Builtins;
}  // namespace tactus::vm

namespace tactus::vm::jit {

struct Record;

// A place where compiled code can be entered: a function's start, the top of a loop, or behind an
// instruction that needs the interpreter.
struct Entrance {
  enum class Stage : std::uint8_t { Counting, Observing, Compiling, Compiled, Retired };

  std::uint32_t position = 0;
  std::uint32_t end = 0;  // of the code that is compiled for it
  bool isLoop = false;
  Stage stage = Stage::Counting;
  std::int64_t count = 0;

  std::map<Slot, Kinds> inputs;
  std::shared_ptr<const Unit> unit;
  std::uint64_t revision = 0;  // of the program's functions, which the unit has inlined
  std::size_t versions = 0;
  std::size_t misses = 0;
  std::size_t refusalsInARow = 0;
  Record* record = nullptr;
};

struct Probe {
  static constexpr std::uint8_t observations = 16;

  Form form = Form::undecided0;  // the form that it has when it isn't watched
  std::uint8_t remaining = 0;    // how many more times it is to be observed
  Feedback feedback;
  std::uint32_t entrance = 0;  // counting from 1
};

class Profile {
 public:
  // With `everywhere`, no stretch of code is too short for an entrance.
  Profile(const Function& profiled, const Builtins& builtins, bool everywhere);

  // Makes the function's profile if it hasn't run yet.
  static Profile& of(Interpreter& interpreter, const Function& function);

  void beginObserving(std::uint32_t first, std::uint32_t end);
  // Notes the kinds of the operands of the instruction that the task stands before.
  void observe(Interpreter& interpreter, Task& task);
  // Watches the instruction if there is any reason to.
  void updateForm(std::uint32_t position);
  const std::shared_ptr<const Liveness>& liveness();

  const Function& function;
  std::vector<Probe> probes;
  std::deque<Entrance> entrances;
  std::vector<Kinds> parameters;

 private:
  void addEntrance(std::uint32_t position, std::uint32_t end, bool isLoop);

  std::shared_ptr<const Liveness> liveness_;
  bool wasCalled_ = false;
};

Kinds kindOf(Value value);
// The traits of the builtin that the instruction calls, if it calls one.
BuiltinTraits traitsOf(const Builtins& builtins, const Instruction& code);

// At most this many instructions are compiled at once, since the time grows faster than the code.
inline constexpr std::uint32_t longestPiece = 600;
// Entering and leaving compiled code takes as long as interpreting this many instructions.
inline constexpr std::uint32_t shortestPiece = 32;

}  // namespace tactus::vm::jit
