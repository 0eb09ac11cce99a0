// Bytecode: instructions, and the functions that hold them.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/diagnostics/source.hpp"

namespace tactus::vm {

enum class Op : std::uint8_t {
#define OP(name, a, b, c, effect) name,
#include "vm/bytecode/opcodes.def"
#undef OP
};

enum class Role : std::uint8_t {
  None,
  In,        // a Slot that is read
  Out,       // a Slot that is written
  Run,       // the first of several consecutive registers, as a Slot
  Target,    // an instruction of the same function
  Count,     // a plain number
  Function,  // an index into Program::functions
  Builtin,   // an index into Builtins
  Table,     // an index into a table of Program::machines
};

struct OpInfo {
  std::string_view name;
  std::array<Role, 3> roles;
  std::string_view effect;
};

inline constexpr std::array opInfos = {
#define OP(name, a, b, c, effect) OpInfo{#name, {Role::a, Role::b, Role::c}, effect},
#include "vm/bytecode/opcodes.def"
#undef OP
};

constexpr const OpInfo& infoOf(Op op) { return opInfos[static_cast<std::size_t>(op)]; }

// Journals hold opcodes by name, both in stored code and in the fingerprints of paused actions. An
// opcode that is renamed therefore keeps its first name here.
constexpr std::string_view storedNameOf(Op op) {
  return op == Op::SleepInAction ? "Doze" : infoOf(op).name;
}

// An operand is a register of the running function or one of the program's statics, which are its
// globals and constants. Globals thus need no loads and stores.
using Slot = std::uint32_t;
constexpr Slot registerSlot(std::uint32_t index) { return index << 1; }
constexpr Slot staticSlot(std::uint32_t index) { return (index << 1) | 1; }
constexpr bool isStatic(Slot slot) { return (slot & 1) != 0; }
constexpr std::uint32_t indexOf(Slot slot) { return slot >> 1; }
constexpr Slot registerAfter(Slot first, std::size_t distance) {
  return first + registerSlot(static_cast<std::uint32_t>(distance));
}

enum class Form : std::uint8_t;

// The interpreter chooses `form` when the function first runs. In an access to a map, it keeps in
// `n` where it last found the key.
struct Instruction {
  Op op;
  mutable Form form{};
  mutable std::uint16_t n = 0;
  std::uint32_t a = 0;
  std::uint32_t b = 0;
  std::uint32_t c = 0;
};

// TRY is a table and not a run-time stack, so a task's position alone says what guards it.
struct Handler {
  enum class Kind : std::uint8_t {
    Catch,    // an error in the range goes to `target`, with its map in `slot`
    Finally,  // an error or a cancellation goes to `target`, with `unwinding` in `slot`
    Cleanup,  // the range is a FINALLY block, which cancellation doesn't interrupt
  };
  static constexpr double unwinding = -1;

  [[nodiscard]] bool covers(std::size_t position) const {
    return begin <= position && position < end;
  }

  Kind kind = Kind::Catch;
  std::uint32_t begin = 0;
  std::uint32_t end = 0;
  std::uint32_t target = 0;
  Slot slot = 0;
};

// The kinds of event that a hook which begins with ON can wait for.
enum class Topic : std::uint8_t { State, Change, Data, RunBegin, RunEnd };
inline constexpr std::array<std::string_view, 5> topicNames = {"STATE", "CHANGE", "DATA",
                                                               "RUN BEGIN", "RUN END"};

// The state of a WAIT UNTIL, in consecutive registers from WaitStart's operand on.
enum WaitRegister : std::uint8_t {
  WaitStable,
  WaitTimeout,
  WaitBegan,
  WaitTrueSince,
  WaitRegisters
};

// A register that a branch or hook gets from the function around it.
struct Capture {
  std::uint32_t outer;
  std::uint32_t inner;
};

struct Local {
  std::string name;
  bool shared = false;     // with a branch or hook, and so kept in a cell
  bool inherited = false;  // from the function around this one
};

// A line keeps its id while others come and go, and when its text is replaced. 0 is no line.
using LineId = std::uint32_t;

// Where in its line a Line instruction stands.
enum class LinePart : std::uint8_t {
  Entry,    // of the function
  Arrival,  // from the line above, or by a jump to just behind that line
  Target,   // of a GOTO
  Choice,   // the test of an ELSEIF
  Step,
  Test,
  Exit,    // of a loop
  Retest,  // of a WAIT UNTIL
};

// The flags in Instruction::n of a Line instruction.
enum LineFlag : std::uint8_t {
  Stops = 1,  // a pause, a hold or a breakpoint takes effect here
  Acts = 2,   // it reaches outside the script, so interlocks are tested first
};

// The registers of a FOR … IN.
enum EachRegister : std::uint8_t { EachItems, EachNext, EachEdited, EachRegisters };

// Describes a loop that counts towards a bound in equal steps.
struct Counter {
  Slot variable = 0;
  Slot first = 0;
  Slot bound = 0;
  double step = 0;
  bool reachesBound = false;
};

// A statement that a task can be inside of while other lines run, or while it waits.
struct Block {
  enum class Kind : std::uint8_t { Loop, Each, Try, Wait, Choice };

  [[nodiscard]] bool covers(std::size_t position) const {
    return begin <= position && position < end;
  }
  [[nodiscard]] std::size_t stateSize() const {
    constexpr std::array<std::size_t, 5> sizes = {0, EachRegisters, 2, WaitRegisters, 0};
    return sizes[static_cast<std::size_t>(kind)];
  }

  Kind kind = Kind::Loop;
  LineId line = 0;
  Span span;
  std::uint32_t begin = 0;
  std::uint32_t end = 0;
  Slot state = 0;  // the first of its registers
  std::optional<Counter> counter;
};

// A compiled function. Its registers hold the parameters, then the other locals, then temporaries.
struct Function {
  enum class Kind : std::uint8_t { Main, Named, Branch, Hook, Interlock, Statement };
  enum class Origin : std::uint8_t {
    Machines,
    Script,
    Removed,    // from the script, by an edit
    Prompt,     // an operator's definition
    Statement,  // an operator's statement, which goes when it has run
  };

  Kind kind = Kind::Named;
  Origin origin = Origin::Machines;
  bool superseded = false;  // by an edit; tasks leave it at their next Line
  std::string name;
  std::string identity;  // the same in each version of it
  std::uint32_t number = 0;
  Span declaredAt;
  std::uint32_t parameterCount = 0;
  std::uint32_t registerCount = 0;
  std::vector<Local> locals;
  std::vector<Capture> captures;
  std::vector<Instruction> code;
  std::vector<Span> spans;        // one for each instruction
  std::vector<Handler> handlers;  // inner ones first
  std::vector<Block> blocks;      // inner ones first
  // Lines that have an error, or that begin a block which isn't complete.
  std::vector<LineId> troubledLines;
  std::optional<Slot> trigger;            // a hook's period or pattern, if that is a constant
  mutable std::shared_ptr<void> profile;  // the JIT's notes on it
};

}  // namespace tactus::vm
