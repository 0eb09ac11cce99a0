// Numbers. Whole ones are integers for as long as a double would hold them exactly, so both give
// the same.
#include "vm/jit/llvm/translator.hpp"

namespace tactus::vm::jit {
namespace {

using Scalar = Ir::Scalar;

bool isPositive(const Operand& operand) { return operand.constant && *operand.constant > 0; }

bool isPowerOfTwo(const Operand& operand) {
  int exponent = 0;
  return operand.constant && std::frexp(*operand.constant, &exponent) == 0.5 &&
         std::abs(exponent) < 1000;
}

}  // namespace

// A variable that has stayed small is kept well inside the exact range, so that sums of such need
// no check.
void Translator::writeWhole(Ssa value, int width) {
  const bool isVariable = isStatic(code_.a) || indexOf(code_.a) < body_.routineOf(node_).localCount;
  const int limit = isVariable && (feedback_.result & Large) == 0 ? Type::roomy : Type::exact;
  write(code_.a, narrow({Type::whole(width), value}, Type::whole(limit), Reason::Assumption));
}

void Translator::arithmetic() {
  const bool isUnary = code_.op == Op::Negate;
  if (!expects(code_.b, 1, AllNumbers) || (!isUnary && !expects(code_.c, 2, AllNumbers)))
    return step(Kind::Set);
  if (isUnary) return write(code_.a, {{Kind::Number}, ir_.negate(readNumber(code_.b))});
  const bool staysWhole = (feedback_.result & Real) == 0;
  if (code_.op == Op::Modulo && staysWhole && expects(code_.b, 1, Wholes) &&
      expects(code_.c, 2, Wholes))
    return wholeModulo();

  const Operand left = readAs(code_.b, {Kind::Number});
  const Operand right = readAs(code_.c, {Kind::Number});
  if (code_.op <= Op::Multiply && staysWhole && left.is(Kind::Whole) && right.is(Kind::Whole))
    return wholeArithmetic(left, right);
  Ssa x = widen(left, {Kind::Number});
  Ssa y = widen(right, {Kind::Number});
  Ssa result = nullptr;
  if (code_.op == Op::Divide && isPowerOfTwo(right)) {
    result = ir_.apply(LLVMFMul, x, ir_.number(1 / *right.constant));
  } else if (code_.op == Op::Power && right.constant == 2) {
    result = ir_.apply(LLVMFMul, x, x);
  } else if (code_.op == Op::Modulo || code_.op == Op::Power) {
    result = ir_.callHelper(
        ir_.address(code_.op == Op::Modulo ? request_.helpers.modulo : request_.helpers.power),
        Scalar::Double, {x, y});
  } else {
    constexpr std::array operations = {LLVMFAdd, LLVMFSub, LLVMFMul, LLVMFDiv};
    result = ir_.apply(
        operations.at(static_cast<std::size_t>(code_.op) - static_cast<std::size_t>(Op::Add)), x,
        y);
  }
  write(code_.a, {{Kind::Number}, result});
}

void Translator::wholeArithmetic(const Operand& left, const Operand& right) {
  if (code_.op != Op::Multiply) {
    return writeWhole(ir_.apply(code_.op == Op::Add ? LLVMAdd : LLVMSub, left.value, right.value),
                      std::max(left.type.width, right.type.width) + 1);
  }
  const int width = left.type.width + right.type.width;
  Ssa product = nullptr;
  if (width <= 62) {
    product = ir_.apply(LLVMMul, left.value, right.value);
  } else {
    const auto [low, overflows] = ir_.multiplyChecked(left.value, right.value);
    guard(ir_.invert(overflows), Reason::Assumption);
    product = low;
  }
  // 0 times a negative number is -0.
  if (!isPositive(left) && !isPositive(right)) {
    guard(ir_.apply(LLVMOr, ir_.compare(LLVMIntNE, product, zero),
                    ir_.compare(LLVMIntSGE, ir_.apply(LLVMOr, left.value, right.value), zero)),
          Reason::Assumption);
  }
  writeWhole(product, width);
}

void Translator::wholeModulo() {
  const Operand x = readAs(code_.b, Type::whole(Type::exact));
  const Operand y = readAs(code_.c, Type::whole(Type::exact));
  if (!isPositive(y)) guard(ir_.compare(LLVMIntSGT, y.value, zero), Reason::Assumption);
  if (isPowerOfTwo(y))
    return writeWhole(ir_.apply(LLVMAnd, x.value, ir_.apply(LLVMSub, y.value, 1)), y.type.width);
  // Without the sign, it is several steps shorter.
  if ((feedback_.result & Large) == 0) {
    guard(ir_.compare(LLVMIntSGE, x.value, zero), Reason::Assumption);
    return write(code_.a, {y.type, ir_.apply(LLVMURem, x.value, y.value)});
  }
  Ssa remainder = ir_.apply(LLVMSRem, x.value, y.value);
  write(code_.a, {y.type, ir_.select(ir_.compare(LLVMIntSLT, remainder, zero),
                                     ir_.apply(LLVMAdd, remainder, y.value), remainder)});
}

void Translator::bitwise() {
  if (!expects(code_.b, 1, Wholes) || !expects(code_.c, 2, Wholes) ||
      (feedback_.result & Real) != 0)
    return step(Kind::Set);
  const Operand x = readAs(code_.b, Type::whole(Type::exact));
  const Operand y = readAs(code_.c, Type::whole(Type::exact));
  if (code_.op == Op::BitAnd && (isPositive(x) || isPositive(y)))
    return writeWhole(ir_.apply(LLVMAnd, x.value, y.value), (isPositive(y) ? y : x).type.width);
  if (code_.op != Op::ShiftLeft && code_.op != Op::ShiftRight) {
    const LLVMOpcode operation =
        code_.op == Op::BitAnd ? LLVMAnd : (code_.op == Op::BitOr ? LLVMOr : LLVMXor);
    return writeWhole(ir_.apply(operation, x.value, y.value),
                      std::max(x.type.width, y.type.width) + 1);
  }
  guard(ir_.compare(LLVMIntULE, y.value, 63), Reason::Handover);
  if (code_.op == Op::ShiftRight)
    return writeWhole(ir_.apply(LLVMAShr, x.value, y.value), x.type.width);
  Ssa shifted = ir_.apply(LLVMShl, x.value, y.value);
  const int width = x.type.width + static_cast<int>(std::clamp(y.constant.value_or(63), 0.0, 63.0));
  if (width > 62)
    guard(ir_.compare(LLVMIntEQ, ir_.apply(LLVMAShr, shifted, y.value), x.value),
          Reason::Assumption);
  writeWhole(shifted, width);
}

// In the opcodes' order, each test comes as If and then as Unless.
void Translator::comparison() {
  const std::size_t number =
      static_cast<std::size_t>(code_.op) - static_cast<std::size_t>(Op::JumpIf);
  const std::size_t test = number / 2;
  const bool wanted = number % 2 == 0;
  if (!expects(code_.b, 1, AllNumbers) || (test != 0 && !expects(code_.c, 2, AllNumbers)))
    return jumpIf(callStep(request_.helpers.test), wanted);
  const Operand left = readAs(code_.b, {Kind::Number});
  const Operand right = test == 0 ? constantOf(Value(0.0)) : readAs(code_.c, {Kind::Number});
  constexpr std::array onWholes = {LLVMIntNE, LLVMIntSLT, LLVMIntSLE, LLVMIntEQ};
  constexpr std::array onNumbers = {LLVMRealONE, LLVMRealOLT, LLVMRealOLE, LLVMRealOEQ};
  jumpIf(left.is(Kind::Whole) && right.is(Kind::Whole)
             ? ir_.compare(onWholes.at(test), left.value, right.value)
             : ir_.compare(onNumbers.at(test), widen(left, {Kind::Number}),
                           widen(right, {Kind::Number})),
         wanted);
}

// The builtins never give -0.
void Translator::rounding(const char* intrinsic) {
  const Operand x = readAs(code_.b, {Kind::Number});
  if (x.is(Kind::Whole)) return write(code_.a, x);
  Ssa rounded = ir_.intrinsic(intrinsic, x.value);
  if ((feedback_.result & Real) != 0)
    return write(code_.a, {{Kind::Number}, ir_.apply(LLVMFAdd, rounded, ir_.number(0))});
  const int width = (feedback_.result & Large) == 0 ? Type::narrow : Type::exact;
  guard(ir_.compare(LLVMRealOLE, ir_.intrinsic("llvm.fabs", x.value),
                    ir_.number(std::ldexp(1, width))),
        Reason::Assumption);
  write(code_.a, {Type::whole(width), ir_.truncate(rounded)});
}

// NaN wins, and of two equal ones, the first.
void Translator::extreme(bool smallest) {
  const Operand a = readAs(code_.b, {Kind::Number});
  const Operand b = readAs(registerAfter(code_.b, 1), {Kind::Number});
  if (a.is(Kind::Whole) && b.is(Kind::Whole)) {
    return write(code_.a,
                 {a.type.joinedWith(b.type),
                  ir_.select(ir_.compare(smallest ? LLVMIntSLT : LLVMIntSGT, b.value, a.value),
                             b.value, a.value)});
  }
  Ssa x = widen(a, {Kind::Number});
  Ssa y = widen(b, {Kind::Number});
  Ssa better = ir_.select(ir_.compare(smallest ? LLVMRealOLT : LLVMRealOGT, y, x), y, x);
  write(code_.a, {{Kind::Number}, ir_.select(ir_.compare(LLVMRealUNO, y, y), y, better)});
}

bool Translator::mathsShortcut(const BuiltinTraits& builtin) {
  const bool fits = (code_.n == 1 && builtin.unary != nullptr) ||
                    (code_.n == 2 && builtin.binary != nullptr) ||
                    builtin.shortcut == Shortcut::Clamp;
  if (!fits) return false;
  for (std::size_t index = 0; index < code_.n; ++index) {
    if (!expects(registerAfter(code_.b, index), index, AllNumbers)) return false;
  }
  const auto argument = [this](std::size_t index) {
    return readNumber(registerAfter(code_.b, index));
  };
  const auto give = [this](Ssa number) { write(code_.a, {{Kind::Number}, number}); };
  switch (builtin.shortcut) {
    case Shortcut::Floor:
      rounding("llvm.floor");
      break;
    case Shortcut::Ceil:
      rounding("llvm.ceil");
      break;
    case Shortcut::Trunc:
      rounding("llvm.trunc");
      break;
    case Shortcut::Min:
    case Shortcut::Max:
      extreme(builtin.shortcut == Shortcut::Min);
      break;
    case Shortcut::Abs:
    case Shortcut::Sqrt:
      give(ir_.intrinsic(builtin.shortcut == Shortcut::Abs ? "llvm.fabs" : "llvm.sqrt",
                         argument(0)));
      break;
    case Shortcut::IsNan: {
      Ssa x = argument(0);
      write(code_.a,
            {Type::whole(1), ir_.convert(LLVMZExt, ir_.compare(LLVMRealUNO, x, x), Scalar::Word)});
      break;
    }
    case Shortcut::Clamp: {
      const auto [x, low, high] = std::array{argument(0), argument(1), argument(2)};
      guard(ir_.compare(LLVMRealOLE, low, high), Reason::Handover);
      Ssa raised = ir_.select(ir_.compare(LLVMRealOLT, x, low), low, x);
      give(ir_.select(ir_.compare(LLVMRealOLT, high, raised), high, raised));
      break;
    }
    default:
      give(code_.n == 1 ? ir_.callHelper(ir_.address(builtin.unary), Scalar::Double, {argument(0)})
                        : ir_.callHelper(ir_.address(builtin.binary), Scalar::Double,
                                         {argument(0), argument(1)}));
  }
  return true;
}

}  // namespace tactus::vm::jit
