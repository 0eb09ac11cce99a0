// What the compiler makes and the VM runs.
#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "vm/fsm/model.hpp"
#include "vm/source.hpp"

namespace tactus {

enum class Op : std::uint8_t {
#define OP(name, a, b, c, effect) name,
#include "vm/opcodes.def"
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
#include "vm/opcodes.def"
#undef OP
};

constexpr const OpInfo& infoOf(Op op) { return opInfos[static_cast<std::size_t>(op)]; }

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

struct Instruction {
  Op op;
  std::uint16_t n = 0;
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

  Kind kind;
  std::uint32_t begin;
  std::uint32_t end;
  std::uint32_t target;
  Slot slot;
};

// The registers from WaitStart's operand on.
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

// Its registers hold the parameters, then the other locals, then temporaries.
struct Function {
  enum class Kind : std::uint8_t { Main, Named, Branch, Hook };

  Kind kind = Kind::Named;
  std::string name;
  Span declaredAt;
  std::uint32_t parameterCount = 0;
  std::uint32_t registerCount = 0;
  std::vector<std::string> localNames;
  std::vector<Capture> captures;
  std::vector<Instruction> code;
  std::vector<Span> spans;        // one for each instruction
  std::vector<Handler> handlers;  // inner ones first
};

struct Static {
  enum class Kind : std::uint8_t { Global, Number, Text };

  Kind kind;
  double number = 0;
  std::string text;  // a global's name, or the constant
};

struct DeviceClass {
  enum Method : std::uint8_t { Load, Init, Control, Command, Close };
  static constexpr std::array<std::string_view, 5> methodNames = {"load", "init", "control",
                                                                  "command", "close"};

  static constexpr std::optional<Method> methodNamed(std::string_view name) {
    for (std::size_t index = 0; index < methodNames.size(); ++index) {
      if (methodNames[index] == name) return static_cast<Method>(index);
    }
    return std::nullopt;
  }
  [[nodiscard]] bool has(Method method) const { return methods[method] != 0; }

  std::string name;  // may hold *
  Span span;
  std::array<std::uint32_t, methodNames.size()> methods{};  // functions; 0 if it has none
};

struct Program {
  Sources sources;
  std::deque<Function> functions;  // the first is the main sequence
  std::vector<Static> statics;
  // Globals, each with the constant that it starts as, so that devices can read a PARAM as they
  // start.
  std::vector<std::pair<Slot, Slot>> presets;
  std::vector<DeviceClass> deviceClasses;
  fsm::Model machines;
};

}  // namespace tactus
