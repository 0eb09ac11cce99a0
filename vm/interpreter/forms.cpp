#include "vm/interpreter/forms.hpp"

#include "vm/builtins/builtins.hpp"
#include "vm/interpreter/accelerator.hpp"
#include "vm/interpreter/interpreter.hpp"

namespace tactus::vm {
namespace {

Form mixed(Form first, Slot b, Slot c, Slot a = 0) {
  return static_cast<Form>(static_cast<int>(first) + (isStatic(b) ? 1 : 0) + (isStatic(c) ? 2 : 0) +
                           (isStatic(a) ? 4 : 0));
}

Form formOfBuiltin(const Builtin& builtin, std::size_t arguments) {
  if (builtin.unary != nullptr && arguments == 1) return Form::unary0;
  if (builtin.binary != nullptr && arguments == 2) return Form::binary0;
  if (builtin.shortcut == Shortcut::Length) return Form::length0;
  if (builtin.shortcut == Shortcut::Has || builtin.shortcut == Shortcut::Lookup)
    return Form::lookup0;
  return builtin.shortcut == Shortcut::Append ? Form::append0 : Form::builtin0;
}

// The step of a counted loop and its test make one form. The test stays, for jumps to it.
Form formOfAddition(const Instruction& code) {
  const Instruction& next = (&code)[1];
  if (code.a == code.b && isStatic(code.c) && next.b == code.a) {
    if (next.op == Op::JumpIfLess) return mixed(Form::stepIfLess0, next.b, next.c);
    if (next.op == Op::JumpIfAtMost) return mixed(Form::stepIfAtMost0, next.b, next.c);
  }
  return mixed(Form::add0, code.b, code.c, code.a);
}

Form formOf(const Interpreter& interpreter, const Instruction& code) {
  const auto all = [&code](Form first) { return mixed(first, code.b, code.c, code.a); };
  const auto test = [&code](Form first) { return mixed(first, code.b, code.c); };
  const auto isText = [&interpreter](Slot slot) {
    return isStatic(slot) &&
           interpreter.program().statics[indexOf(slot)].kind == Static::Kind::Text;
  };
  switch (code.op) {
      // clang-format off
    case Op::Move:             return all(Form::move0);
    case Op::Add:              return formOfAddition(code);
    case Op::Subtract:         return all(Form::subtract0);
    case Op::Multiply:         return all(Form::multiply0);
    case Op::Divide:           return all(Form::divide0);
    case Op::Modulo:           return all(Form::modulo0);
    case Op::Power:            return Form::power0;
    case Op::Negate:           return Form::negate0;
    case Op::BitAnd: case Op::BitOr: case Op::BitXor: case Op::ShiftLeft:
    case Op::ShiftRight:       return Form::bitwise0;
    case Op::GetItem:          return all(isText(code.c) ? Form::getEntry0 : Form::getItem0);
    case Op::SetItem:          return all(isText(code.b) ? Form::setEntry0 : Form::setItem0);
    case Op::AddEntry:         return Form::addEntry0;
    case Op::GetCell:          return Form::getCell0;
    case Op::SetCell:          return Form::setCell0;
    case Op::Jump:             return Form::always0;
    case Op::JumpIf:           return Form::ifTrue0;
    case Op::JumpUnless:       return Form::unlessTrue0;
    case Op::JumpIfLess:       return test(Form::ifLess0);
    case Op::JumpUnlessLess:   return test(Form::unlessLess0);
    case Op::JumpIfAtMost:     return test(Form::ifAtMost0);
    case Op::JumpUnlessAtMost: return test(Form::unlessAtMost0);
    case Op::JumpIfEqual:      return test(Form::ifEqual0);
    case Op::JumpUnlessEqual:  return test(Form::unlessEqual0);
    case Op::ForNext:          return Form::forNext0;
    case Op::Call:
    case Op::CallForEffect:    return Form::call0;
    case Op::CallBuiltin:      return formOfBuiltin(interpreter.builtins()[code.c], code.n);
    case Op::Return:           return Form::returnValue0;
    case Op::ReturnNothing:    return Form::returnNothing0;
    case Op::Line:             return Form::line0;
      // clang-format on
    default:
      if (code.op >= Op::Test) return Form::onMachine0;
      return code.op >= Op::EndFinally ? Form::onTask0 : Form::slow0;
  }
}

}  // namespace

void chooseForms(Interpreter& interpreter, const Function& function) {
  for (const Instruction& code : function.code) code.form = formOf(interpreter, code);
  if (interpreter.accelerator() != nullptr && function.origin != Function::Origin::Machines)
    interpreter.accelerator()->adopt(function);
}

}  // namespace tactus::vm
