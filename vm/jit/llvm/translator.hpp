// Turns one body into native code. It goes through the instructions with a type and a value for
// each variable; first without writing, until the types where paths merge have settled.
#pragma once

#include <functional>
#include "vm/jit/llvm/plan.hpp"
#include "vm/jit/llvm/types.hpp"

namespace tactus::vm::jit {

inline constexpr std::int64_t zero = 0;

// What a native function gives in place of a value when it has taken an exit. No Value has these
// bits.
inline constexpr std::int64_t exited = -1;

// The types of the variables at each reachable node where paths merge.
using MergeTypes = std::map<std::size_t, std::vector<Type>>;

// Fuel, depth, and then the routine's parameters.
std::vector<Ir::Scalar> signatureOf(const Body& body, bool isEntrance);

class Translator {
 public:
  struct Job {
    const Request& request;
    const std::deque<Body>& bodies;
    const std::vector<Ssa>& functions;  // one for each body
    Unit& unit;
  };

  Translator(const Job& job, std::size_t body, MergeTypes& types, Ir& ir)
      : job_(job),
        request_(job.request),
        index_(body),
        body_(job.bodies[body]),
        types_(types),
        ir_(ir) {}

  // Says whether any of the types had to be widened.
  bool run();

 private:
  using Kind = Type::Kind;
  using Reason = Exit::Reason;
  struct State {
    std::vector<Operand> variables;
    Ssa fuel = nullptr;
    // The entries that were found for constant keys, since anything could last have changed the
    // maps.
    std::map<std::pair<Ssa, Slot>, Ssa> entries;
  };
  // Thrown when the instruction at hand always takes an exit.
  struct HasLeft : std::exception {};
  struct Merge {
    Label label = nullptr;
    State state;
  };

  // flow.cpp
  void prepareMerges();
  void enter();
  void beginCall();
  void translate(std::size_t node);
  void instruction();
  void goTo(std::size_t scope, std::uint32_t position, bool isSafePoint = false);
  void takeJump();
  void jumpIf(Ssa condition, bool wanted, const std::function<void()>& beforeJumping = {});
  // `otherwise` must end its block.
  void rarely(Ssa usual, const std::function<void()>& otherwise);
  void leave(Reason reason, std::size_t scope, std::uint32_t position, const State& state,
             std::uint32_t calleeBase = 0);
  void leaveUnless(Ssa condition, Reason reason, std::size_t scope, std::uint32_t position);
  // Unless the condition holds, the interpreter takes over before this instruction.
  void guard(Ssa condition, Reason reason);
  [[noreturn]] void giveUp(Reason reason);

  // values.cpp
  // Null for a constant, and for a global that stays in memory.
  Operand* variableIn(Slot slot);
  Operand read(Slot slot);
  void write(Slot slot, const Operand& operand);
  Operand constantOf(Value value);
  // Checks that the slot's value has the type, and remembers that it does.
  Operand readAs(Slot slot, Type type, Reason reason = Reason::Assumption);
  Operand readSet(Slot slot) { return readAs(slot, {Kind::Set}, Reason::Handover); }
  Ssa readNumber(Slot slot) { return widen(readAs(slot, {Kind::Number}), {Kind::Number}); }
  Operand narrow(const Operand& operand, Type type, Reason reason);
  Operand toWhole(const Operand& operand, int width, Reason reason);
  Ssa widen(const Operand& operand, Type type);
  Ssa bitsOf(const Operand& operand);
  Ssa placeOf(Slot slot);
  // What the slot is expected to hold: by its type, or else by what was seen as that operand.
  Kinds expected(Slot slot, std::size_t operand);
  bool expects(Slot slot, std::size_t operand, Kinds kinds) {
    return (expected(slot, operand) & ~kinds) == 0;
  }

  // arithmetic.cpp
  void arithmetic();
  void wholeArithmetic(const Operand& left, const Operand& right);
  void wholeModulo();
  void bitwise();
  void writeWhole(Ssa value, int width);
  void comparison();
  bool mathsShortcut(const BuiltinTraits& builtin);
  void rounding(const char* intrinsic);
  void extreme(bool smallest);

  // containers.cpp
  Ssa itemAt(Ssa list, Ssa index);
  Ssa cellOf(Slot cell);
  void setCell();
  Ssa listItem(Slot list, Slot index);
  Ssa findEntry(Ssa map, Slot key, bool mustBeThere = false);
  void getItem();
  void setItem();
  void append(Slot list, Slot item);
  void startLoop();
  void nextItem();
  bool containerShortcut(Shortcut shortcut);

  // calls.cpp
  Ssa callStep(std::int64_t (*helper)(Context*, const Step*));
  Operand loadResult(Kind kind);
  void step(Kind result);
  void stepUnless(Ssa condition, const std::function<void()>& usualWay, Kind result);
  void builtin();
  void charge(const Routine& callee, std::size_t scope);
  void inlineCall();
  void nativeCall();
  void returnFromCall();

  const Job& job_;
  const Request& request_;
  std::size_t index_;
  const Body& body_;
  MergeTypes& types_;
  Ir& ir_;
  bool widened_ = false;
  std::map<std::size_t, Merge> merges_;
  bool isReachable_ = true;
  State state_;

  // These describe the instruction that is being translated.
  Node node_;
  Instruction code_{};
  Feedback feedback_;
  State before_;
  std::map<Reason, Label> guardExits_;
};

}  // namespace tactus::vm::jit
