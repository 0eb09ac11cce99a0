#include "vm/jit/llvm/ir.hpp"

#include <array>
#include <cstring>
#include <string_view>

namespace tactus::vm::jit {
namespace {

// The one value that the phi merges, apart from itself; or null.
Ssa onlyIncoming(Ssa phi) {
  Ssa only = nullptr;
  for (unsigned index = 0; index < LLVMCountIncoming(phi); ++index) {
    Ssa value = LLVMGetIncomingValue(phi, index);
    if (value == phi || value == only) continue;
    if (only != nullptr) return nullptr;
    only = value;
  }
  return only != nullptr ? only : LLVMConstNull(LLVMTypeOf(phi));
}

}  // namespace

Ir::Ir(LLVMModuleRef module)
    : module_(module),
      context_(LLVMGetModuleContext(module)),
      builder_(LLVMCreateBuilderInContext(context_)) {}

Ir::~Ir() {
  if (builder_ != nullptr) LLVMDisposeBuilder(builder_);
}

LLVMTypeRef Ir::typeOf(Scalar type) const {
  if (type == Scalar::Double) return LLVMDoubleTypeInContext(context_);
  return LLVMIntTypeInContext(context_, type == Scalar::Word ? 64 : 32);
}

Ssa Ir::declare(const char* name, std::span<const Scalar> parameters) {
  if (builder_ == nullptr) return nullptr;
  std::vector<LLVMTypeRef> types;
  types.reserve(parameters.size());
  for (const Scalar parameter : parameters) types.push_back(typeOf(parameter));
  std::array results = {typeOf(Scalar::Word), typeOf(Scalar::Word)};
  Ssa function =
      LLVMAddFunction(module_, *name == '\0' ? "callee" : name,
                      LLVMFunctionType(LLVMStructTypeInContext(context_, results.data(), 2, 0),
                                       types.data(), static_cast<unsigned>(types.size()), 0));
  if (*name == '\0') LLVMSetLinkage(function, LLVMInternalLinkage);
  constexpr std::string_view noUnwind = "nounwind";
  LLVMAddAttributeAtIndex(
      function, static_cast<LLVMAttributeIndex>(LLVMAttributeFunctionIndex),
      LLVMCreateEnumAttribute(
          context_, LLVMGetEnumAttributeKindForName(noUnwind.data(), noUnwind.size()), 0));
  return function;
}

void Ir::begin(Ssa function) {
  function_ = function;
  place(label());
}

Ssa Ir::parameter(std::size_t index) const {
  return builder_ == nullptr ? nullptr : LLVMGetParam(function_, static_cast<unsigned>(index));
}

void Ir::end() {
  const auto removeIfNeedless = [](Ssa phi) {
    Ssa only = onlyIncoming(phi);
    if (only == nullptr) return false;
    LLVMReplaceAllUsesWith(phi, only);
    LLVMInstructionEraseFromParent(phi);
    return true;
  };
  while (std::erase_if(phis_, removeIfNeedless) > 0) {
  }
  phis_.clear();
}

Label Ir::label() {
  return builder_ == nullptr ? nullptr : LLVMAppendBasicBlockInContext(context_, function_, "");
}

Label Ir::current() const { return builder_ == nullptr ? nullptr : LLVMGetInsertBlock(builder_); }

void Ir::place(Label label) {
  if (builder_ != nullptr) LLVMPositionBuilderAtEnd(builder_, label);
}

void Ir::jump(Label target) {
  if (builder_ != nullptr) LLVMBuildBr(builder_, target);
}

void Ir::branch(Ssa condition, Label ifTrue, Label ifFalse) {
  if (builder_ != nullptr) LLVMBuildCondBr(builder_, condition, ifTrue, ifFalse);
}

void Ir::leaveUnless(Ssa condition, Label rare) {
  if (builder_ == nullptr) return;
  Label usual = label();
  const auto weight = [this](unsigned value) {
    return LLVMValueAsMetadata(LLVMConstInt(typeOf(Scalar::Count), value, 0));
  };
  constexpr std::string_view kind = "branch_weights";
  std::array weights = {LLVMMDStringInContext2(context_, kind.data(), kind.size()), weight(100'000),
                        weight(1)};
  LLVMSetMetadata(LLVMBuildCondBr(builder_, condition, usual, rare),
                  LLVMGetMDKindIDInContext(context_, "prof", 4),
                  LLVMMetadataAsValue(
                      context_, LLVMMDNodeInContext2(context_, weights.data(), weights.size())));
  place(usual);
}

void Ir::finish(Ssa value, Ssa fuel) {
  std::array results = {value, fuel};
  if (builder_ != nullptr) LLVMBuildAggregateRet(builder_, results.data(), 2);
}

Ssa Ir::phi(Scalar type) {
  return builder_ == nullptr ? nullptr
                             : phis_.emplace_back(LLVMBuildPhi(builder_, typeOf(type), ""));
}

void Ir::addIncoming(Ssa phi, Ssa value) {
  if (builder_ == nullptr) return;
  Label from = LLVMGetInsertBlock(builder_);
  LLVMAddIncoming(phi, &value, &from, 1);
}

Ssa Ir::word(std::int64_t value) {
  return builder_ == nullptr ? nullptr : LLVMConstInt(typeOf(Scalar::Word), value, 1);
}

Ssa Ir::number(double value) {
  return convert(LLVMBitCast, word(std::bit_cast<std::int64_t>(value)), Scalar::Double);
}

Ssa Ir::apply(LLVMOpcode operation, Ssa left, Ssa right) {
  return builder_ == nullptr ? nullptr : LLVMBuildBinOp(builder_, operation, left, right, "");
}

Ssa Ir::compare(LLVMIntPredicate predicate, Ssa left, Ssa right) {
  return builder_ == nullptr ? nullptr : LLVMBuildICmp(builder_, predicate, left, right, "");
}

Ssa Ir::compare(LLVMRealPredicate predicate, Ssa left, Ssa right) {
  return builder_ == nullptr ? nullptr : LLVMBuildFCmp(builder_, predicate, left, right, "");
}

Ssa Ir::select(Ssa condition, Ssa ifTrue, Ssa ifFalse) {
  return builder_ == nullptr ? nullptr : LLVMBuildSelect(builder_, condition, ifTrue, ifFalse, "");
}

Ssa Ir::invert(Ssa condition) {
  return builder_ == nullptr ? nullptr : LLVMBuildNot(builder_, condition, "");
}

Ssa Ir::negate(Ssa number) {
  return builder_ == nullptr ? nullptr : LLVMBuildFNeg(builder_, number, "");
}

Ssa Ir::convert(LLVMOpcode operation, Ssa value, Scalar type) {
  return builder_ == nullptr ? nullptr
                             : LLVMBuildCast(builder_, operation, value, typeOf(type), "");
}

Ssa Ir::truncate(Ssa number) {
  return builder_ == nullptr
             ? nullptr
             : LLVMBuildFreeze(builder_, convert(LLVMFPToSI, number, Scalar::Word), "");
}

Ssa Ir::pointer(Ssa address, std::size_t offset, LLVMTypeRef to) {
  Ssa moved = offset == 0 ? address : apply(LLVMAdd, address, static_cast<std::int64_t>(offset));
  return LLVMBuildIntToPtr(builder_, moved, LLVMPointerType(to, 0), "");
}

Ssa Ir::load(Ssa address, std::size_t offset, Scalar type) {
  if (builder_ == nullptr) return nullptr;
  Ssa value = LLVMBuildLoad2(builder_, typeOf(type), pointer(address, offset, typeOf(type)), "");
  return type == Scalar::Count ? convert(LLVMZExt, value, Scalar::Word) : value;
}

void Ir::store(Ssa address, std::size_t offset, Ssa value) {
  if (builder_ != nullptr)
    LLVMBuildStore(builder_, value, pointer(address, offset, LLVMTypeOf(value)));
}

Ssa Ir::callIntrinsic(const char* name, std::vector<Ssa> arguments) {
  const unsigned id = LLVMLookupIntrinsicID(name, std::strlen(name));
  LLVMTypeRef overload = LLVMTypeOf(arguments[0]);
  return LLVMBuildCall2(builder_, LLVMIntrinsicGetType(context_, id, &overload, 1),
                        LLVMGetIntrinsicDeclaration(module_, id, &overload, 1), arguments.data(),
                        static_cast<unsigned>(arguments.size()), "");
}

Ssa Ir::intrinsic(const char* name, Ssa number) {
  return builder_ == nullptr ? nullptr : callIntrinsic(name, {number});
}

std::pair<Ssa, Ssa> Ir::multiplyChecked(Ssa left, Ssa right) {
  if (builder_ == nullptr) return {};
  Ssa both = callIntrinsic("llvm.smul.with.overflow", {left, right});
  return {LLVMBuildExtractValue(builder_, both, 0, ""),
          LLVMBuildExtractValue(builder_, both, 1, "")};
}

Ssa Ir::callHelper(Ssa function, Scalar result, std::vector<Ssa> arguments) {
  if (builder_ == nullptr) return nullptr;
  std::vector<LLVMTypeRef> types;
  types.reserve(arguments.size());
  for (Ssa argument : arguments) types.push_back(LLVMTypeOf(argument));
  const auto count = static_cast<unsigned>(types.size());
  LLVMTypeRef type = LLVMFunctionType(typeOf(result), types.data(), count, 0);
  return LLVMBuildCall2(builder_, type, pointer(function, 0, type), arguments.data(), count, "");
}

std::pair<Ssa, Ssa> Ir::call(Ssa function, std::vector<Ssa> arguments) {
  if (builder_ == nullptr) return {};
  Ssa both = LLVMBuildCall2(builder_, LLVMGlobalGetValueType(function), function, arguments.data(),
                            static_cast<unsigned>(arguments.size()), "");
  return {LLVMBuildExtractValue(builder_, both, 0, ""),
          LLVMBuildExtractValue(builder_, both, 1, "")};
}

}  // namespace tactus::vm::jit
