#include "vm/jit/profile.hpp"

#include <algorithm>

#include "vm/builtins/builtins.hpp"
#include "vm/bytecode/arithmetic.hpp"
#include "vm/interpreter/interpreter.hpp"

namespace tactus::vm::jit {
namespace {

// In a longer function, even --jit=on doesn't compile what runs only once.
constexpr std::size_t longestTakenWhole = 2000;

Kinds kindOfResult(Op op, Value left, Value right) {
  if (!left.isNumber() || !right.isNumber()) return 0;
  if (op == Op::Add) return kindOf(Value(left.number() + right.number()));
  if (op == Op::Subtract) return kindOf(Value(left.number() - right.number()));
  return op == Op::Multiply ? kindOf(Value(left.number() * right.number())) : 0;
}

// No temporary carries a value round a loop, except those of blocks. So one pass backwards does.
Liveness livenessOf(const Function& function) {
  const std::size_t locals = function.locals.size();
  const auto bitOf = [locals](Slot slot) {
    return isStatic(slot) || indexOf(slot) - locals >= 64
               ? 0
               : std::uint64_t{1} << (indexOf(slot) - locals);
  };
  Liveness live(function.code.size() + 1);
  for (const Block& block : function.blocks) {
    std::uint64_t state = 0;
    for (std::size_t index = 0; index < block.stateSize(); ++index)
      state |= bitOf(registerAfter(block.state, index));
    for (std::uint32_t position = block.begin; state != 0 && position < block.end; ++position)
      live[position] |= state;
  }
  for (std::size_t position = function.code.size(); position-- > 0;) {
    const Instruction& code = function.code[position];
    std::uint64_t after = code.op == Op::Jump ? 0 : live[position + 1];
    if (infoOf(code.op).roles[0] == Role::Target && code.a > position) after |= live[code.a];
    std::uint64_t read = 0;
    forEachSlot(code, [&](Slot slot, bool writes) {
      if (writes) after &= ~bitOf(slot);
      if (!writes) read |= bitOf(slot);
    });
    live[position] |= after | read;
  }
  return live;
}

}  // namespace

Kinds kindOf(Value value) {
  if (value.isUnset()) return Nothing;
  if (value.isText()) return Texts;
  if (value.isObject()) return value.isList() ? Lists : Maps;
  const double size = std::abs(value.number());
  if (!isWhole(size) || size > largestExactInteger || (size == 0 && std::signbit(value.number())))
    return Real;
  return size < 0x1p31 ? Small : Large;
}

BuiltinTraits traitsOf(const Builtins& builtins, const Instruction& code) {
  if (code.op != Op::CallBuiltin) return {};
  const Builtin& builtin = builtins[code.c];
  return {builtin.isPlain, builtin.givesValue, builtin.shortcut, builtin.unary, builtin.binary};
}

Profile::Profile(const Function& profiled, const Builtins& builtins, bool everywhere)
    : function(profiled), probes(function.code.size()), parameters(function.parameterCount) {
  const auto size = static_cast<std::uint32_t>(probes.size());
  for (std::uint32_t position = 0; position < size; ++position)
    probes[position].form = function.code[position].form;
  for (std::uint32_t position = size; position-- > 0;) {
    const Instruction& code = function.code[position];
    const bool loops =
        infoOf(code.op).roles[0] == Role::Target && code.a <= position && code.op < Op::EndFinally;
    if (loops) addEntrance(code.a, position + 1, true);
  }
  const std::uint32_t shortest = everywhere && size <= longestTakenWhole ? 1 : shortestPiece;
  addEntrance(0, size, false);
  std::uint32_t stretch = 0;
  for (std::uint32_t position = size; position-- > 0 && size <= 5 * longestTakenWhole;) {
    const Instruction& code = function.code[position];
    if (!needsInterpreter(code, traitsOf(builtins, code))) {
      stretch += code.op == Op::Line || code.op == Op::ReturnNothing ? 0 : 1;
    } else if (std::exchange(stretch, 0) >= shortest) {
      addEntrance(position + 1, size, false);
    }
  }
}

void Profile::addEntrance(std::uint32_t position, std::uint32_t end, bool isLoop) {
  if (probes[position].entrance != 0) return;
  entrances.push_back({position, std::min(end, position + longestPiece), isLoop});
  probes[position].entrance = static_cast<std::uint32_t>(entrances.size());
  updateForm(position);
}

Profile& Profile::of(Interpreter& interpreter, const Function& function) {
  if (!function.profile) chooseForms(interpreter, function);
  return *static_cast<Profile*>(function.profile.get());
}

void Profile::updateForm(std::uint32_t position) {
  const Probe& probe = probes[position];
  bool isWatched = probe.remaining > 0;
  if (probe.entrance != 0) {
    const Entrance& entrance = entrances[probe.entrance - 1];
    isWatched = isWatched || entrance.unit || entrance.stage < Entrance::Stage::Compiling;
  }
  function.code[position].form = isWatched ? Form::watched0 : probe.form;
}

void Profile::beginObserving(std::uint32_t first, std::uint32_t end) {
  for (std::uint32_t position = first; position < end; ++position) {
    probes[position].remaining = Probe::observations;
    updateForm(position);
  }
}

void Profile::observe(Interpreter& interpreter, Task& task) {
  const Instruction& code = *task.frames.back().next;
  Feedback& feedback = probes[task.frames.back().nextPosition()].feedback;
  const auto valueAt = [&](Slot slot) { return task.at(slot, interpreter.statics()); };
  const std::array operands = {code.a, code.b, code.c};
  for (std::size_t index = 0; index < operands.size(); ++index) {
    if (infoOf(code.op).roles[index] == Role::In)
      feedback.operands[index] |= kindOf(valueAt(operands[index]));
    if (code.op == Op::CallBuiltin && index < code.n)
      feedback.operands[index] |= kindOf(valueAt(registerAfter(code.b, index)));
  }
  if (code.op >= Op::Add && code.op <= Op::Multiply)
    feedback.result |= kindOfResult(code.op, valueAt(code.b), valueAt(code.c));
  if (code.op != Op::Call && code.op != Op::CallForEffect) return;
  Profile& callee = of(interpreter, interpreter.program().functions[code.c]);
  for (std::size_t index = 0; index < std::min<std::size_t>(code.n, callee.parameters.size());
       ++index)
    callee.parameters[index] |= kindOf(valueAt(registerAfter(code.b, index)));
  if (!std::exchange(callee.wasCalled_, true) && callee.probes.size() <= longestPiece)
    callee.beginObserving(0, static_cast<std::uint32_t>(callee.probes.size()));
}

const std::shared_ptr<const Liveness>& Profile::liveness() {
  if (!liveness_) liveness_ = std::make_shared<const Liveness>(livenessOf(function));
  return liveness_;
}

}  // namespace tactus::vm::jit
