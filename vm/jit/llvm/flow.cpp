// Blocks, jumps and exits.
#include <cstddef>

#include <utility>
#include "vm/jit/llvm/translator.hpp"

namespace tactus::vm::jit {

std::vector<Ir::Scalar> signatureOf(const Body& body, bool isEntrance) {
  std::vector signature(2, Ir::Scalar::Word);
  for (std::size_t index = 0; !isEntrance && index < body.routine->parameters.size(); ++index)
    signature.push_back(Type::of(body.routine->parameters[index]).scalar());
  return signature;
}

bool Translator::run() {
  ir_.begin(job_.functions[index_]);
  Label start = ir_.label();
  ir_.jump(start);
  prepareMerges();
  ir_.place(start);
  node_ = body_.nodes.front();
  state_ = {std::vector(body_.variables.size(), constantOf(Value(0.0))), ir_.parameter(0)};
  if (index_ == 0) {
    enter();
  } else {
    beginCall();
  }
  for (std::size_t node = 0; node < body_.nodes.size(); ++node) translate(node);
  ir_.end();
  return widened_;
}

void Translator::prepareMerges() {
  for (const auto& [node, types] : types_) {
    Merge& merge = merges_[node];
    merge.label = ir_.label();
    ir_.place(merge.label);
    merge.state.fuel = ir_.phi(Ir::Scalar::Word);
    for (const Type type : types) merge.state.variables.push_back({type, ir_.phi(type.scalar())});
  }
}

void Translator::enter() {
  before_ = state_;
  for (std::size_t index = 0; index < body_.variables.size(); ++index) {
    const Variable& variable = body_.variables[index];
    if (!body_.isLive(variable, 0, node_.position)) continue;
    Ssa base = ir_.load(ir_.address(request_.context), isStatic(variable.slot)
                                                           ? offsetof(Context, statics)
                                                           : offsetof(Context, registers));
    const Operand found{{Kind::Any}, ir_.load(base, indexOf(variable.slot) * sizeof(Value))};
    // An inlined function may use a register that holds something for the code around this piece.
    const auto seen = request_.inputs.find(variable.slot);
    state_.variables[index] = seen == request_.inputs.end()
                                  ? found
                                  : narrow(found, Type::of(seen->second), Reason::Refusal);
  }
  goTo(0, node_.position);
}

void Translator::beginCall() {
  const Routine& routine = *body_.routine;
  for (std::uint32_t local = 0; local < routine.localCount; ++local) {
    write(registerSlot(local),
          local < routine.parameters.size()
              ? Operand{Type::of(routine.parameters[local]), ir_.parameter(2 + local)}
              : constantOf(Value()));
  }
  charge(routine, 0);
  goTo(0, 0);
}

void Translator::translate(std::size_t node) {
  node_ = body_.nodes[node];
  if (node_.isMerge) {
    if (isReachable_) goTo(node_.scope, node_.position);
    const auto types = types_.find(node);
    if (types == types_.end()) return;
    Merge& merge = merges_[node];
    ir_.place(merge.label);
    state_ = merge.state;
    state_.variables.resize(types->second.size());
    for (std::size_t index = 0; index < types->second.size(); ++index)
      state_.variables[index].type = types->second[index];
    isReachable_ = true;
  }
  if (!isReachable_) return;
  const Routine& routine = body_.routineOf(node_);
  code_ = body_.codeOf(node_);
  feedback_ = routine.feedback[node_.position - routine.first];
  before_ = state_;
  guardExits_.clear();
  job_.unit.instructions += code_.op == Op::Line ? 0 : 1;
  try {
    instruction();
  } catch (const HasLeft&) {
    isReachable_ = false;
  }
  if (isReachable_ && node_.inlined == none && !routine.covers(node_.position + 1))
    goTo(node_.scope, node_.position + 1);
}

void Translator::instruction() {
  if (needsInterpreter(
          code_, code_.op == Op::CallBuiltin ? request_.builtins.at(code_.c) : BuiltinTraits()))
    giveUp(Reason::Handover);
  switch (code_.op) {
      // clang-format off
    case Op::Line:     break;
    case Op::Move:     write(code_.a, readSet(code_.b)); break;
    case Op::Add: case Op::Subtract: case Op::Multiply: case Op::Divide: case Op::Modulo: case Op::Power:
    case Op::Negate:   arithmetic(); break;
    case Op::BitAnd: case Op::BitOr: case Op::BitXor: case Op::ShiftLeft:
    case Op::ShiftRight: bitwise(); break;
    case Op::Jump:     takeJump(); break;
    case Op::ForStart: startLoop(); break;
    case Op::ForNext:  nextItem(); break;
    case Op::NewList:
    case Op::NewCell:  step(Kind::List); break;
    case Op::NewMap:   step(Kind::Map); break;
    case Op::Fill:
    case Op::FillCommand: step(Kind::Text); break;
    case Op::AddEntry: step(Kind::Unset); break;
    case Op::Append:   append(code_.a, code_.b); break;
    case Op::GetItem:  getItem(); break;
    case Op::SetItem:  setItem(); break;
    case Op::GetCell:  write(code_.a, narrow({{Kind::Any}, ir_.load(cellOf(code_.b), 0)}, {Kind::Set}, Reason::Handover)); break;
    case Op::SetCell:  setCell(); break;
    case Op::CallBuiltin: builtin(); break;
    case Op::Call:
    case Op::CallForEffect:
      if (node_.inlined != none) {
        inlineCall();
      } else {
        nativeCall();
      }
      break;
    case Op::Return:
    case Op::ReturnNothing: returnFromCall(); break;
    default:           comparison();
      // clang-format on
  }
}

void Translator::goTo(std::size_t scope, std::uint32_t position, bool isSafePoint) {
  const Routine& routine = *body_.scopes[scope].routine;
  isReachable_ = false;
  if (!routine.covers(position))
    return leave(isSafePoint ? Reason::SafePoint : Reason::Jump, scope, position, state_);
  if (isSafePoint)
    leaveUnless(ir_.compare(LLVMIntSGE, state_.fuel, std::int64_t{0}), Reason::SafePoint, scope,
                position);

  const std::size_t node = body_.scopes[scope].nodes[position - routine.first];
  const auto [known, isNew] = types_.try_emplace(node, state_.variables.size());
  Merge& merge = merges_[node];
  merge.state.variables.resize(state_.variables.size());
  for (std::size_t index = 0; index < state_.variables.size(); ++index) {
    const Operand operand = body_.isLive(body_.variables[index], scope, position)
                                ? state_.variables[index]
                                : constantOf(Value(0.0));
    Type& type = known->second[index];
    const Type joined = isNew ? operand.type : type.joinedWith(operand.type);
    widened_ = std::exchange(type, joined) != joined || widened_;
    ir_.addIncoming(merge.state.variables[index].value, widen(operand, type));
  }
  widened_ = widened_ || isNew;
  ir_.addIncoming(merge.state.fuel, state_.fuel);
  ir_.jump(merge.label);
}

void Translator::takeJump() {
  if (code_.n != 0) state_.fuel = ir_.apply(LLVMSub, state_.fuel, code_.n);
  goTo(node_.scope, code_.a, code_.n != 0);
}

void Translator::jumpIf(Ssa condition, bool wanted, const std::function<void()>& beforeJumping) {
  Label taken = ir_.label();
  Label passed = ir_.label();
  ir_.branch(condition, wanted ? taken : passed, wanted ? passed : taken);
  ir_.place(taken);
  const State kept = state_;
  if (beforeJumping) beforeJumping();
  takeJump();
  state_ = kept;
  isReachable_ = true;
  ir_.place(passed);
}

void Translator::leave(Reason reason, std::size_t scope, std::uint32_t position, const State& state,
                       std::uint32_t calleeBase) {
  Exit& exit = job_.unit.exits.emplace_back(
      Exit{.reason = reason, .calleeBase = calleeBase, .assumed = feedback_});
  for (Node at{scope, position};;) {
    const Scope& inner = body_.scopes[at.scope];
    exit.places.insert(exit.places.begin(), {inner.routine->function, at.position, inner.base});
    if (inner.caller == none) break;
    at = {body_.nodes[inner.caller].scope, body_.nodes[inner.caller].position + 1};
  }
  Ssa context = ir_.address(request_.context);
  Ssa record = ir_.load(context, offsetof(Context, spilled));
  ir_.store(record, 0, ir_.address(&exit));
  for (std::size_t index = 0; reason != Reason::Refusal && index < body_.variables.size();
       ++index) {
    const Variable& variable = body_.variables[index];
    if (!variable.isWritten || !body_.isLive(variable, scope, position)) continue;
    if (reason == Reason::InCall && !isStatic(variable.slot) &&
        indexOf(variable.slot) >= calleeBase)
      continue;
    const Operand& operand = state.variables[index];
    using As = Exit::Spill::As;
    const As as =
        operand.is(Kind::Whole)
            ? As::Whole
            : (operand.type.scalar() == Ir::Scalar::Double ? As::NumberOrUnset : As::Bits);
    exit.spills.push_back({variable.slot, as});
    ir_.store(record, exit.spills.size() * sizeof(Value),
              as == As::Bits ? bitsOf(operand) : operand.value);
  }
  ir_.store(context, offsetof(Context, spilled),
            ir_.apply(LLVMAdd, record,
                      static_cast<std::int64_t>((1 + exit.spills.size()) * sizeof(Value))));
  ir_.finish(ir_.word(exited), state.fuel);
}

void Translator::rarely(Ssa usual, const std::function<void()>& otherwise) {
  Label rare = ir_.label();
  ir_.leaveUnless(usual, rare);
  Label resumed = ir_.current();
  ir_.place(rare);
  otherwise();
  ir_.place(resumed);
}

void Translator::leaveUnless(Ssa condition, Reason reason, std::size_t scope,
                             std::uint32_t position) {
  rarely(condition, [&] { leave(reason, scope, position, state_); });
}

void Translator::guard(Ssa condition, Reason reason) {
  if (const auto known = guardExits_.find(reason); known != guardExits_.end())
    return ir_.leaveUnless(condition, known->second);
  rarely(condition, [&] {
    guardExits_[reason] = ir_.current();
    leave(reason, node_.scope, node_.position, before_);
  });
}

void Translator::giveUp(Reason reason) {
  leave(reason, node_.scope, node_.position, before_);
  throw HasLeft();
}

}  // namespace tactus::vm::jit
