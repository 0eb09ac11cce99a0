// What passes between the program and the module that holds LLVM. It is all plain data, so that
// compiling can go on on another thread while the script runs and is edited.
#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "vm/bytecode/function.hpp"
#include "vm/bytecode/shortcut.hpp"
#include "vm/tasks/fuel.hpp"
#include "vm/values/objects.hpp"

namespace tactus::vm::jit {

// The kinds of value that were seen in some place, as bits. Compiled code assumes that there will
// be no others; where nothing was seen, it assumes the best.
using Kinds = std::uint8_t;
enum : Kinds {
  Small = 1,  // a whole number below 2^31 in size
  Large = 2,  // one up to 2^53
  Real = 4,   // any other number, and -0
  Texts = 8,
  Lists = 16,
  Maps = 32,
  Nothing = 64,
  Wholes = Small | Large,
  AllNumbers = Wholes | Real,
};

struct Feedback {
  bool operator==(const Feedback&) const = default;

  std::array<Kinds, 3> operands{};  // a, b and c, or a builtin's first arguments
  Kinds result = 0;
};

// For each position, a bit for each of the first 64 temporaries that may still be read.
using Liveness = std::vector<std::uint64_t>;

// A function, or a part of one.
struct Routine {
  [[nodiscard]] bool covers(std::uint32_t position) const { return position - first < code.size(); }

  const Function* function = nullptr;  // the module only hands this back, and never reads it
  std::uint32_t first = 0;
  std::vector<Instruction> code;
  std::vector<Feedback> feedback;
  std::shared_ptr<const Liveness> liveness;
  std::vector<Kinds> parameters;
  std::uint32_t localCount = 0;
  std::uint32_t registerCount = 0;
};

struct BuiltinTraits {
  bool isPlain = false;  // it can run without its task's frames
  bool givesValue = true;
  Shortcut shortcut = Shortcut::None;
  double (*unary)(double) = nullptr;
  double (*binary)(double, double) = nullptr;
};

// Whether compiled code must leave the instruction to the interpreter.
inline bool needsInterpreter(const Instruction& code, const BuiltinTraits& builtin) {
  if (code.op == Op::Line) return (code.n & Acts) != 0;
  if (code.op == Op::CallBuiltin) return !builtin.isPlain;
  return code.op >= Op::EndFinally || code.op == Op::ForRenew;
}

// An instruction that compiled code has the interpreter's slow path carry out.
struct Step {
  const Function* function;
  std::uint32_t position;
};

// Compiled code reads and writes this at its fixed address.
struct Context {
  Value* registers = nullptr;  // of the frame that is entered
  Value* statics = nullptr;
  Value* scratch = nullptr;          // the registers for a Step
  std::uint64_t* spilled = nullptr;  // the end of what exits have written
};

// None of these throws, or collects garbage.
struct Helpers {
  // These two give -1 if the instruction fails, and otherwise twice its cost, plus 1 if a
  // collection is due, or if the test holds.
  std::int64_t (*execute)(Context*, const Step*);
  std::int64_t (*test)(Context*, const Step*);
  // The address of the entry; 0 if there is none, and 1 if this is no key.
  std::uint64_t (*find)(const Map*, std::uint64_t key);
  // The same for a text, and notes the entry's index.
  std::uint64_t (*findAndRemember)(const Map*, std::uint64_t key, std::uint32_t* hint);
  // A new slice's fuel, or less than 0 if the task must give way.
  Fuel (*refuel)(Context*);
  double (*modulo)(double, double);
  double (*power)(double, double);
};

struct Request {
  // The code begins at the start of `root`, and ends where it leaves it.
  Routine root;
  std::map<std::uint32_t, Routine> callees;  // by number; any other is left to the interpreter
  std::map<Slot, Kinds> inputs;              // the root's registers, and all globals
  std::map<Slot, Value> constants;
  std::map<std::uint32_t, BuiltinTraits> builtins;
  Context* context = nullptr;
  Helpers helpers{};
  ArrayLayout list{};
  ArrayLayout map{};
};

// A way out of compiled code. On leaving, the code writes the Exit's address and then the spilled
// values to Context::spilled, and so does each native call around it.
struct Exit {
  enum class Reason : std::uint8_t {
    Refusal,     // at the entry: an input is of another kind
    Assumption,  // before an instruction, whose feedback has turned out too narrow
    Handover,    // before an instruction that the interpreter must do, or fail at
    Jump,        // out of the code, or to a safe point without fuel
    SafePoint,   // the same, where the task may have to give way
    AfterStep,   // which has made a collection due, or used up far too much fuel
    InCall,
  };
  struct Place {
    const Function* function;
    std::uint32_t position;
    std::uint32_t base;  // counted from the base of the first place
  };
  struct Spill {
    enum class As : std::uint8_t { Bits, Whole, NumberOrUnset };
    Slot slot;  // a register counts from the first place's base
    As as;
  };

  Reason reason = Reason::Handover;
  std::vector<Place> places;  // the outermost first
  std::vector<Spill> spills;
  std::uint32_t calleeBase = 0;  // for InCall
  Feedback assumed;
};

struct Unit {
  struct Outcome {
    std::uint64_t value;
    Fuel fuel;
  };

  static constexpr std::size_t deepestInlining = 4;

  // `depth` is how many native calls may be nested.
  Outcome (*enter)(Fuel fuel, std::int64_t depth) = nullptr;
  std::deque<Exit> exits;
  std::deque<Step> steps;
  std::deque<std::uint32_t> hints;
  std::size_t instructions = 0;
  std::size_t inlinedCalls = 0;
  std::shared_ptr<void> machineCode;
};

// The module's one function, for one thread at a time. Throws std::runtime_error.
extern "C" [[gnu::visibility("default")]] void tactusCompile(const Request& request, Unit& unit);

// Calls `visit` with each slot that the instruction reads or writes, and whether it writes it.
template <typename Visit>
void forEachSlot(const Instruction& code, Visit visit) {
  const std::array operands = {code.a, code.b, code.c};
  for (std::size_t index = 0; index < operands.size(); ++index) {
    const Role role = infoOf(code.op).roles[index];
    if (role == Role::In || role == Role::Out) visit(operands[index], role == Role::Out);
    if (role != Role::Run) continue;
    std::size_t count = code.n;
    if (code.op == Op::Fill || code.op == Op::FillCommand) count = code.c;
    if (code.op >= Op::ForStart && code.op <= Op::ForNext) count = EachRegisters;
    if (code.op == Op::WaitStart || code.op == Op::WaitCheck) count = WaitRegisters;
    for (std::size_t offset = 0; offset < count; ++offset)
      visit(registerAfter(operands[index], offset), code.op == Op::ForStart);
  }
}

}  // namespace tactus::vm::jit
