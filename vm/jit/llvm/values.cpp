// Variables, and changes of type.
#include <cstddef>

#include "base/text/numbers.hpp"
#include "vm/jit/llvm/translator.hpp"

namespace tactus::vm::jit {
namespace {

using Kind = Type::Kind;
using Scalar = Ir::Scalar;

std::int64_t bitsOfValue(Value value) { return static_cast<std::int64_t>(value.bits()); }

// With no address in them.
std::int64_t taggedAs(Kind kind) {
  if (kind == Kind::List) return bitsOfValue(Value(static_cast<List*>(nullptr)));
  return bitsOfValue(kind == Kind::Map ? Value(static_cast<Map*>(nullptr))
                                       : Value(static_cast<const Text*>(nullptr)));
}

}  // namespace

Operand Translator::constantOf(Value value) {
  if (!value.isNumber())
    return {{value.isText() ? Kind::Text : Kind::Unset}, ir_.word(bitsOfValue(value))};
  const double number = value.number();
  if (!isWhole(number) || std::abs(number) >= largestExactInteger ||
      (number == 0 && std::signbit(number)))
    return {{Kind::Number}, ir_.number(number), number};
  const auto whole = static_cast<std::int64_t>(number);
  return {
      Type::whole(static_cast<int>(std::bit_width(static_cast<std::uint64_t>(std::abs(whole))))),
      ir_.word(whole), number};
}

// A Step finds its operands there.
Ssa Translator::placeOf(Slot slot) {
  Ssa base = ir_.load(ir_.address(request_.context),
                      isStatic(slot) ? offsetof(Context, statics) : offsetof(Context, scratch));
  return ir_.apply(LLVMAdd, base, static_cast<std::int64_t>(indexOf(slot) * sizeof(Value)));
}

Operand* Translator::variableIn(Slot slot) {
  const auto found = body_.variableAt.find(body_.placed(node_.scope, slot));
  return found == body_.variableAt.end() ? nullptr : &state_.variables[found->second];
}

Operand Translator::read(Slot slot) {
  if (const Operand* variable = variableIn(slot)) return *variable;
  const auto constant = request_.constants.find(slot);
  return constant != request_.constants.end() ? constantOf(constant->second)
                                              : Operand{{Kind::Any}, ir_.load(placeOf(slot), 0)};
}

void Translator::write(Slot slot, const Operand& operand) {
  Operand* variable = variableIn(slot);
  if (variable != nullptr) {
    *variable = operand;
  } else {
    ir_.store(placeOf(slot), 0, bitsOf(operand));
  }
}

Kinds Translator::expected(Slot slot, std::size_t operand) {
  const Operand* variable = variableIn(slot);
  const auto constant = request_.constants.find(slot);
  Kinds possible = variable != nullptr ? variable->type.kinds() : Type{Kind::Any}.kinds();
  if (constant != request_.constants.end()) possible = constantOf(constant->second).type.kinds();
  const bool isKnown = (possible & Real) == 0 || constant != request_.constants.end();
  return possible & (isKnown ? possible : feedback_.operands[operand]) & ~Nothing;
}

Operand Translator::readAs(Slot slot, Type type, Reason reason) {
  const Operand narrowed = narrow(read(slot), type, reason);
  if (Operand* variable = variableIn(slot)) *variable = narrowed;
  return narrowed;
}

// Converting back must give the very same bits, which rules out fractions, -0 and all that is no
// number.
Operand Translator::toWhole(const Operand& operand, int width, Reason reason) {
  Ssa whole = operand.value;
  if (!operand.is(Kind::Whole)) {
    const bool isDouble = operand.type.scalar() == Scalar::Double;
    whole = ir_.truncate(isDouble ? operand.value
                                  : ir_.convert(LLVMBitCast, operand.value, Scalar::Double));
    Ssa back =
        ir_.convert(LLVMBitCast, ir_.convert(LLVMSIToFP, whole, Scalar::Double), Scalar::Word);
    guard(ir_.compare(
              LLVMIntEQ, back,
              isDouble ? ir_.convert(LLVMBitCast, operand.value, Scalar::Word) : operand.value),
          reason);
  }
  if (width < 64) {
    const std::int64_t bound = std::int64_t{1} << width;
    guard(ir_.compare(LLVMIntULE, ir_.apply(LLVMAdd, whole, bound), 2 * bound), reason);
  }
  return {Type::whole(width), whole};
}

Operand Translator::narrow(const Operand& operand, Type type, Reason reason) {
  const Kinds possible = operand.type.kinds();
  if ((possible & type.kinds()) == 0) giveUp(reason);
  if (type.kind == Kind::Whole)
    return operand.is(Kind::Whole) && operand.type.width <= type.width
               ? operand
               : toWhole(operand, type.width, reason);
  if ((possible & ~type.kinds()) == 0) return operand;

  const bool isDouble = operand.type.scalar() == Scalar::Double;
  Ssa bits = isDouble ? ir_.convert(LLVMBitCast, operand.value, Scalar::Word) : operand.value;
  const std::int64_t unset = bitsOfValue(Value());
  if (isDouble || type.scalar() == Scalar::Double) {
    const bool mayBeUnset = type.kind == Kind::NumberOrUnset;
    guard(ir_.compare(mayBeUnset ? LLVMIntULE : LLVMIntULT, bits, unset), reason);
    return {{mayBeUnset ? Kind::NumberOrUnset : Kind::Number},
            ir_.convert(LLVMBitCast, bits, Scalar::Double)};
  }
  if (type.kind == Kind::Set) {
    guard(ir_.compare(LLVMIntNE, bits, unset), reason);
    return {type, bits};
  }
  Ssa address = ir_.apply(LLVMXor, bits, taggedAs(type.kind));
  guard(ir_.compare(LLVMIntEQ, ir_.apply(LLVMLShr, address, Value::tagShift), std::int64_t{0}),
        reason);
  return {type, type.kind == Kind::Text ? bits : address};
}

Ssa Translator::widen(const Operand& operand, Type type) {
  if (operand.type.kind == type.kind) return operand.value;
  if (type.scalar() == Scalar::Word) return bitsOf(operand);
  if (operand.is(Kind::Number)) return operand.value;
  return ir_.convert(operand.is(Kind::Whole) ? LLVMSIToFP : LLVMBitCast, operand.value,
                     Scalar::Double);
}

Ssa Translator::bitsOf(const Operand& operand) {
  if (operand.is(Kind::List) || operand.is(Kind::Map))
    return ir_.apply(LLVMOr, operand.value, taggedAs(operand.type.kind));
  if (operand.is(Kind::Whole))
    return ir_.convert(LLVMBitCast, widen(operand, {Kind::Number}), Scalar::Word);
  if (operand.type.scalar() == Scalar::Word) return operand.value;
  Ssa bits = ir_.convert(LLVMBitCast, operand.value, Scalar::Word);
  Ssa isNan = ir_.compare(LLVMRealUNO, operand.value, operand.value);
  if (operand.is(Kind::NumberOrUnset))
    isNan = ir_.apply(LLVMAnd, isNan, ir_.compare(LLVMIntNE, bits, bitsOfValue(Value())));
  return ir_.select(isNan, ir_.word(bitsOfValue(Value(double{NAN}))), bits);
}

}  // namespace tactus::vm::jit
