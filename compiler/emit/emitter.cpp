#include "compiler/emit/emitter.hpp"

#include <algorithm>

namespace tactus::compiler {

Emitter::Emitter(vm::Function& function, StaticSlots& statics)
    : function_(function),
      statics_(statics),
      nextRegister_(static_cast<std::uint32_t>(function.locals.size())) {
  function_.registerCount = nextRegister_;
}

vm::Slot Emitter::temporary(std::size_t count) {
  const vm::Slot first = vm::registerSlot(nextRegister_);
  // Even a call without arguments points at a register.
  nextRegister_ += static_cast<std::uint32_t>(std::max<std::size_t>(count, 1));
  function_.registerCount = std::max(function_.registerCount, nextRegister_);
  return first;
}

void Emitter::emit(Span span, vm::Op op, std::uint32_t a, std::uint32_t b, std::uint32_t c) {
  function_.code.push_back({.op = op, .a = a, .b = b, .c = c});
  function_.spans.push_back(span);
}

void Emitter::call(Span span, vm::Op op, vm::Slot result, vm::Slot first, std::uint32_t callee,
                   std::size_t count) {
  emit(span, op, result, first, callee);
  function_.code.back().n = static_cast<std::uint16_t>(count);
}

void Emitter::jump(Span span, vm::Op op, Label target, vm::Slot b, vm::Slot c) {
  emit(span, op, static_cast<std::uint32_t>(target), b, c);
}

Emitter::Label Emitter::newLabel() {
  labels_.push_back(0);
  return labels_.size() - 1;
}

void Emitter::place(Label label) { labels_[label] = position(); }

void Emitter::finish(Span span) {
  emit(span, vm::Op::ReturnNothing);
  for (std::uint32_t at = 0; at < position(); ++at) {
    vm::Instruction& code = function_.code[at];
    if (vm::infoOf(code.op).roles[0] != vm::Role::Target) continue;
    code.a = labels_[code.a];
    if (code.a <= at)
      code.n = static_cast<std::uint16_t>(std::min<std::uint32_t>(at - code.a + 1, UINT16_MAX));
  }
}

}  // namespace tactus::compiler
