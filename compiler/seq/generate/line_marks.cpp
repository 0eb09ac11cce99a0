#include "compiler/seq/generate/line_marks.hpp"

#include "vm/builtins/builtins.hpp"

namespace tactus::compiler::seq {

void LineMarks::mark(vm::LineId line, Span span, vm::LinePart part, unsigned flags) {
  if (!enabled_) return;
  code_.emit(span, vm::Op::Line, line, static_cast<std::uint32_t>(part));
  code_.function().code.back().n = static_cast<std::uint16_t>(flags);
}

void LineMarks::arrive(const Statement& statement) {
  using Kind = Statement::Kind;
  if (!enabled_) return;
  if (statement.kind == Kind::Function || statement.kind == Kind::Device) {
    mark(statement, vm::LinePart::Arrival);
    return;
  }
  bool acts = statement.kind == Kind::Command || statement.kind == Kind::Print;
  forEachExpression(statement.operands, [&](const Expression& call) {
    acts = acts || (call.kind == Expression::Kind::BuiltinCall && statement.kind != Kind::Hold &&
                    (builtins_[call.binding].takesCommand || builtins_[call.binding].takesObject));
  });
  mark(statement, vm::LinePart::Arrival, acts ? vm::Stops | vm::Acts : vm::Stops);
}

void LineMarks::awaitLines() { code_.emit({}, vm::Op::Await, code_.statics().number(0)); }

vm::Block& LineMarks::addBlock(const Statement& statement, vm::Block::Kind kind,
                               std::uint32_t begin, vm::Slot state) {
  return code_.function().blocks.emplace_back(
      vm::Block{kind, statement.line, statement.span, begin, code_.position(), state});
}

std::optional<vm::Counter> counterOf(const Statement& loop, ExpressionGenerator& expressions) {
  using Kind = Expression::Kind;
  const auto& parts = loop.operands;
  const auto isPlain = [&expressions](const Expression& part) {
    return part.kind == Kind::Number ||
           (part.kind == Kind::Variable && !expressions.livesInCell(part));
  };
  const auto isCounter = [&](const Expression& part) {
    return part.kind == Kind::Variable && isPlain(part) && part.text == parts[0].text;
  };
  const Expression& test = parts[2];
  const Expression& step = parts[4];
  const bool counts = isCounter(parts[0]) && isPlain(parts[1]) && isCounter(parts[3]) &&
                      test.kind >= Kind::Less && isCounter(test.operands[0]) &&
                      isPlain(test.operands[1]) && step.kind == Kind::Arithmetic &&
                      (step.op == vm::Op::Add || step.op == vm::Op::Subtract) &&
                      isCounter(step.operands[0]) && step.operands[1].kind == Kind::Number;
  if (!counts) return std::nullopt;
  return vm::Counter{expressions.value(parts[0]), expressions.value(parts[1]),
                     expressions.value(test.operands[1]),
                     step.op == vm::Op::Add ? step.operands[1].number : -step.operands[1].number,
                     test.kind == Kind::AtMost || test.kind == Kind::AtLeast};
}

}  // namespace tactus::compiler::seq
