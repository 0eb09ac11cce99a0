#include "compiler/seq/generate/expression_generator.hpp"

#include <set>

namespace tactus::compiler::seq {
namespace {

using ExpressionKind = Expression::Kind;

vm::Op jumpFor(ExpressionKind comparison, bool wanted) {
  if (comparison == ExpressionKind::Equal || comparison == ExpressionKind::Unequal) {
    return wanted == (comparison == ExpressionKind::Equal) ? vm::Op::JumpIfEqual
                                                           : vm::Op::JumpUnlessEqual;
  }
  if (comparison == ExpressionKind::Less || comparison == ExpressionKind::Greater)
    return wanted ? vm::Op::JumpIfLess : vm::Op::JumpUnlessLess;
  return wanted ? vm::Op::JumpIfAtMost : vm::Op::JumpUnlessAtMost;
}

bool hasDistinctKeys(const std::vector<Expression>& entries) {
  std::set<std::string_view> keys;
  for (std::size_t index = 0; index < entries.size(); index += 2) {
    if (entries[index].kind != ExpressionKind::Text || !keys.insert(entries[index].text).second)
      return false;
  }
  return true;
}

}  // namespace

bool ExpressionGenerator::livesInCell(const Expression& variable) const {
  return variable.binding != Expression::global && routine_.locals[variable.binding].shared;
}

vm::Slot ExpressionGenerator::slotOf(const Expression& variable) {
  return variable.binding == Expression::global ? code_.statics().global(variable.text)
                                                : vm::registerSlot(variable.binding);
}

vm::Slot ExpressionGenerator::value(const Expression& expression, bool callFollows) {
  if (expression.kind == ExpressionKind::Number) return code_.statics().number(expression.number);
  if (expression.kind == ExpressionKind::Text) return code_.statics().text(expression.text);
  if (expression.kind == ExpressionKind::Variable && !livesInCell(expression) &&
      !(callFollows && expression.binding == Expression::global)) {
    return slotOf(expression);
  }
  const vm::Slot result = code_.temporary();
  compute(expression, result);
  return result;
}

vm::Slot ExpressionGenerator::computeAll(std::span<const Expression> expressions) {
  const vm::Slot first = code_.temporary(expressions.size());
  for (std::size_t index = 0; index < expressions.size(); ++index) {
    compute(expressions[index], vm::registerAfter(first, index));
  }
  return first;
}

void ExpressionGenerator::compute(const Expression& expression, vm::Slot result) {
  const Emitter::Temporaries temporaries(code_);
  const auto& operands = expression.operands;
  const Span span = expression.span;
  switch (expression.kind) {
    case ExpressionKind::Number:
    case ExpressionKind::Text:
      code_.emit(span, vm::Op::Move, result, value(expression));
      break;
    case ExpressionKind::Variable:
      code_.emit(span, livesInCell(expression) ? vm::Op::GetCell : vm::Op::Move, result,
                 slotOf(expression));
      break;
    case ExpressionKind::Fill:
    case ExpressionKind::Command:
      code_.emit(span, expression.kind == ExpressionKind::Fill ? vm::Op::Fill : vm::Op::FillCommand,
                 result, computeAll(operands), static_cast<std::uint32_t>(operands.size()));
      break;
    case ExpressionKind::List:
    case ExpressionKind::Map:
      computeContainer(expression, result);
      break;
    case ExpressionKind::Call:
    case ExpressionKind::BuiltinCall:
      code_.call(span, expression.kind == ExpressionKind::Call ? vm::Op::Call : vm::Op::CallBuiltin,
                 result, computeAll(operands), calleeOf(expression), operands.size());
      break;
    case ExpressionKind::Item:
    case ExpressionKind::Arithmetic: {
      const bool binary = operands.size() == 2;
      const vm::Slot left = value(operands[0], binary && operands[1].calls);
      code_.emit(span, expression.op, result, left, binary ? value(operands[1]) : 0);
      break;
    }
    default:
      computeTruth(expression, result);
  }
}

void ExpressionGenerator::callForEffect(const Expression& call, std::optional<vm::Slot> result) {
  const vm::Slot first = computeAll(call.operands);
  code_.call(call.span,
             call.kind == ExpressionKind::Call ? vm::Op::CallForEffect : vm::Op::CallBuiltin,
             result.value_or(first), first, calleeOf(call), call.operands.size());
}

void ExpressionGenerator::computeTruth(const Expression& condition, vm::Slot result) {
  const Label isFalse = code_.newLabel();
  const Label done = code_.newLabel();
  branch(condition, false, isFalse);
  code_.emit(condition.span, vm::Op::Move, result, code_.statics().number(1));
  code_.jump(condition.span, vm::Op::Jump, done);
  code_.place(isFalse);
  code_.emit(condition.span, vm::Op::Move, result, code_.statics().number(0));
  code_.place(done);
}

void ExpressionGenerator::computeContainer(const Expression& literal, vm::Slot result) {
  const bool isList = literal.kind == ExpressionKind::List;
  const auto& parts = literal.operands;
  // Nothing else can read a temporary, so one can be filled in place.
  const bool inPlace =
      parts.empty() || (!vm::isStatic(result) && vm::indexOf(result) >= routine_.locals.size());
  const vm::Slot container = inPlace ? result : code_.temporary();
  code_.emit(literal.span, isList ? vm::Op::NewList : vm::Op::NewMap, container,
             static_cast<std::uint32_t>(parts.size() / (isList ? 1 : 2)));
  const vm::Op setEntry = !isList && hasDistinctKeys(parts) ? vm::Op::AddEntry : vm::Op::SetItem;
  for (std::size_t index = 0; index < parts.size(); index += isList ? 1 : 2) {
    const Emitter::Temporaries temporaries(code_);
    if (isList) {
      code_.emit(parts[index].span, vm::Op::Append, container, value(parts[index]));
    } else {
      const vm::Slot key = value(parts[index], parts[index + 1].calls);
      code_.emit(parts[index].span.through(parts[index + 1].span), setEntry, container, key,
                 value(parts[index + 1]));
    }
  }
  if (!inPlace) code_.emit(literal.span, vm::Op::Move, result, container);
}

void ExpressionGenerator::branch(const Expression& condition, bool wanted, Label target) {
  logical(condition, wanted, target, false);
}

void ExpressionGenerator::branchIfCertain(const Expression& condition, bool wanted, Label target) {
  logical(condition, wanted, target, true);
}

void ExpressionGenerator::logical(const Expression& condition, bool wanted, Label target,
                                  bool certain) {
  const Emitter::Temporaries temporaries(code_);
  const auto& operands = condition.operands;
  if (condition.kind == ExpressionKind::Not) {
    logical(operands[0], !wanted, target, certain);
  } else if (condition.kind == (wanted ? ExpressionKind::Or : ExpressionKind::And)) {
    // Either operand settles it.
    logical(operands[0], wanted, target, certain);
    logical(operands[1], wanted, target, certain);
  } else if (condition.kind == ExpressionKind::And || condition.kind == ExpressionKind::Or) {
    // It takes both.
    const Label giveUp = code_.newLabel();
    if (certain) {
      const Label second = code_.newLabel();
      logical(operands[0], wanted, second, true);
      code_.jump(condition.span, vm::Op::Jump, giveUp);
      code_.place(second);
    } else {
      logical(operands[0], !wanted, giveUp, false);
    }
    logical(operands[1], wanted, target, certain);
    code_.place(giveUp);
  } else if (condition.isComparison()) {
    compare(condition, wanted, target, certain);
  } else {
    const vm::Slot tested = value(condition);
    const Label unknown = code_.newLabel();
    if (certain && !wanted)
      code_.jump(condition.span, vm::Op::JumpUnlessEqual, unknown, tested, tested);
    code_.jump(condition.span, wanted ? vm::Op::JumpIf : vm::Op::JumpUnless, target, tested);
    code_.place(unknown);
  }
}

void ExpressionGenerator::compare(const Expression& comparison, bool wanted, Label target,
                                  bool certain) {
  vm::Slot left = value(comparison.operands[0], comparison.operands[1].calls);
  vm::Slot right = value(comparison.operands[1]);
  const Label unknown = code_.newLabel();
  // Only NaN is unequal to itself. The If jumps are never taken for it, and need no such guard.
  const vm::Op op = jumpFor(comparison.kind, wanted);
  if (certain && op != vm::Op::JumpIfEqual && op != vm::Op::JumpIfLess &&
      op != vm::Op::JumpIfAtMost) {
    code_.jump(comparison.span, vm::Op::JumpUnlessEqual, unknown, left, left);
    code_.jump(comparison.span, vm::Op::JumpUnlessEqual, unknown, right, right);
  }
  if (comparison.kind == ExpressionKind::Greater || comparison.kind == ExpressionKind::AtLeast)
    std::swap(left, right);
  code_.jump(comparison.span, op, target, left, right);
  code_.place(unknown);
}

void ExpressionGenerator::assign(const Expression& target, const Expression& source) {
  const Emitter::Temporaries temporaries(code_);
  if (target.kind == ExpressionKind::Item) {
    const vm::Slot container = value(target.operands[0], target.operands[1].calls || source.calls);
    const vm::Slot index = value(target.operands[1], source.calls);
    code_.emit(target.span, vm::Op::SetItem, container, index, value(source));
  } else if (livesInCell(target)) {
    assignSlot(target, value(source));
  } else {
    compute(source, slotOf(target));
  }
}

void ExpressionGenerator::assignSlot(const Expression& variable, vm::Slot source) {
  code_.emit(variable.span, livesInCell(variable) ? vm::Op::SetCell : vm::Op::Move,
             slotOf(variable), source);
}

void ExpressionGenerator::declare(const Expression& variable, const Expression& source) {
  if (!livesInCell(variable)) {
    assign(variable, source);
    return;
  }
  code_.emit(variable.span, vm::Op::NewCell, slotOf(variable), computeAll({&source, 1}));
}

}  // namespace tactus::compiler::seq
