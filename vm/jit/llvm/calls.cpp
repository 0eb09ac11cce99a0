// Calls: of the interpreter's slow paths, of builtins, and of the script's functions.
#include "vm/jit/llvm/translator.hpp"

namespace tactus::vm::jit {
namespace {

using Scalar = Ir::Scalar;

}  // namespace

// Gives the lowest bit of the helper's answer.
Ssa Translator::callStep(std::int64_t (*helper)(Context*, const Step*)) {
  forEachSlot(code_, [this](Slot slot, bool writes) {
    if (const Operand* variable = variableIn(slot); variable != nullptr && !writes)
      ir_.store(placeOf(slot), 0, bitsOf(*variable));
  });
  const Step& step =
      job_.unit.steps.emplace_back(Step{body_.routineOf(node_).function, node_.position});
  Ssa answer = ir_.callHelper(ir_.address(helper), Scalar::Word,
                              {ir_.address(request_.context), ir_.address(&step)});
  state_.entries.clear();
  guard(ir_.compare(LLVMIntSGE, answer, zero), Reason::Handover);
  state_.fuel = ir_.apply(LLVMSub, state_.fuel, ir_.apply(LLVMLShr, answer, 1));
  return ir_.compare(LLVMIntNE, ir_.apply(LLVMAnd, answer, 1), zero);
}

Operand Translator::loadResult(Kind kind) {
  Ssa bits = ir_.load(placeOf(code_.a), 0);
  const bool isAddress = kind == Kind::List || kind == Kind::Map;
  return {{kind},
          isAddress ? ir_.apply(LLVMAnd, bits, (std::int64_t{1} << Value::tagShift) - 1) : bits};
}

// `result` is Unset if the instruction gives none.
void Translator::step(Kind result) {
  Ssa goesOn = ir_.invert(callStep(request_.helpers.execute));
  if (result != Kind::Unset) write(code_.a, loadResult(result));
  if (code_.op == Op::CallBuiltin)
    goesOn = ir_.apply(LLVMAnd, goesOn, ir_.compare(LLVMIntSGE, state_.fuel, builtinOverdraft));
  leaveUnless(goesOn, Reason::AfterStep, node_.scope, node_.position + 1);
}

// The caller must write the result, which both ways must agree on.
void Translator::stepUnless(Ssa condition, const std::function<void()>& usualWay, Kind result) {
  Label done = ir_.label();
  Label start = ir_.current();
  ir_.place(done);
  Ssa fuel = ir_.phi(Scalar::Word);
  ir_.place(start);
  const State kept = state_;
  const auto join = [&] {
    ir_.addIncoming(fuel, state_.fuel);
    ir_.jump(done);
    state_ = kept;
  };
  rarely(condition, [&] {
    step(result);
    join();
  });
  usualWay();
  join();
  ir_.place(done);
  state_.fuel = fuel;
}

void Translator::builtin() {
  const BuiltinTraits& traits = request_.builtins.at(code_.c);
  if (mathsShortcut(traits) || containerShortcut(traits.shortcut)) return;
  if (!traits.givesValue) {
    step(Kind::Unset);
    // An expression at the prompt looks whether there was a result.
    if (variableIn(code_.a) != nullptr) write(code_.a, constantOf(Value()));
    return;
  }
  step(Kind::Set);
}

// Where a recursion runs out of fuel, asking for more is much quicker than unwinding it all.
void Translator::charge(const Routine& callee, std::size_t scope) {
  state_.fuel = ir_.apply(LLVMSub, state_.fuel, static_cast<std::int64_t>(callee.code.size()));
  Ssa suffices = ir_.compare(LLVMIntSGE, state_.fuel, zero);
  if (index_ == 0) return leaveUnless(suffices, Reason::SafePoint, scope, 0);
  Label done = ir_.label();
  Label start = ir_.current();
  ir_.place(done);
  Ssa fuel = ir_.phi(Scalar::Word);
  ir_.place(start);
  rarely(suffices, [&] {
    Ssa renewed = ir_.callHelper(ir_.address(request_.helpers.refuel), Scalar::Word,
                                 {ir_.address(request_.context)});
    leaveUnless(ir_.compare(LLVMIntSGE, renewed, zero), Reason::SafePoint, scope, 0);
    ir_.addIncoming(fuel, renewed);
    ir_.jump(done);
  });
  ir_.addIncoming(fuel, state_.fuel);
  ir_.jump(done);
  ir_.place(done);
  state_.fuel = fuel;
}

void Translator::inlineCall() {
  const Routine& callee = *body_.scopes[node_.inlined].routine;
  for (std::size_t local = code_.n; local < callee.localCount; ++local)
    write(registerAfter(code_.b, local), constantOf(Value()));
  ++job_.unit.inlinedCalls;
  charge(callee, node_.inlined);
}

void Translator::nativeCall() {
  if (node_.native == none) giveUp(Reason::Handover);
  const Routine& callee = *job_.bodies[node_.native].routine;
  guard(ir_.compare(LLVMIntSGT, ir_.parameter(1), zero), Reason::Handover);
  std::vector arguments = {state_.fuel, ir_.apply(LLVMSub, ir_.parameter(1), 1)};
  for (std::size_t index = 0; index < code_.n; ++index) {
    const Type type = Type::of(callee.parameters[index]);
    arguments.push_back(
        widen(narrow(read(registerAfter(code_.b, index)), type, Reason::Assumption), type));
  }
  const auto [result, fuel] = ir_.call(job_.functions[node_.native], std::move(arguments));
  state_.fuel = fuel;
  state_.entries.clear();
  rarely(ir_.compare(LLVMIntNE, result, exited), [this] {
    leave(Reason::InCall, node_.scope, node_.position + 1, state_,
          indexOf(body_.placed(node_.scope, code_.b)));
  });
  write(code_.a, {{code_.op == Op::Call ? Kind::Set : Kind::Any}, result});
}

void Translator::returnFromCall() {
  const std::size_t caller = body_.scopes[node_.scope].caller;
  const bool mustGiveValue =
      caller == none ? body_.mustReturnValue : body_.codeOf(body_.nodes[caller]).op == Op::Call;
  if ((caller == none && index_ == 0) || (mustGiveValue && code_.op == Op::ReturnNothing))
    giveUp(Reason::Handover);
  const Operand result = code_.op == Op::Return ? readSet(code_.a) : constantOf(Value());
  if (caller == none) {
    ir_.finish(bitsOf(result), state_.fuel);
    isReachable_ = false;
    return;
  }
  node_ = body_.nodes[caller];
  write(body_.codeOf(node_).a, result);
  goTo(node_.scope, node_.position + 1);
}

}  // namespace tactus::vm::jit
