// Writes LLVM's instructions, through its C interface, which is the same from version 14 to 19.
#pragma once

#include <llvm-c/Core.h>

#include <bit>
#include <cstdint>
#include <span>
#include <vector>

namespace tactus::vm::jit {

using Ssa = LLVMValueRef;
using Label = LLVMBasicBlockRef;

// An address is an integer. Without a module it writes nothing and gives null, so that one
// translator can first work out the types, and then the code.
class Ir {
 public:
  enum class Scalar : std::uint8_t { Word, Double, Count };

  Ir() = default;
  explicit Ir(LLVMModuleRef module);
  ~Ir();
  Ir(const Ir&) = delete;
  Ir& operator=(const Ir&) = delete;

  // Declares a function that returns two words. Only one with a name can be looked up afterwards.
  Ssa declare(const char* name, std::span<const Scalar> parameters);
  void begin(Ssa function);
  [[nodiscard]] Ssa parameter(std::size_t index) const;
  // Removes the phis that merge one value with itself.
  void end();

  Label label();
  [[nodiscard]] Label current() const;
  void place(Label label);
  void jump(Label target);
  void branch(Ssa condition, Label ifTrue, Label ifFalse);
  // Jumps to `rare` unless the condition holds, and goes on writing in a new block.
  void leaveUnless(Ssa condition, Label rare);
  void finish(Ssa value, Ssa fuel);
  Ssa phi(Scalar type);
  // Adds the value that the phi takes when it is reached from the current block.
  void addIncoming(Ssa phi, Ssa value);

  Ssa word(std::int64_t value);
  template <typename Pointer>
  Ssa address(Pointer target) {
    return word(std::bit_cast<std::int64_t>(target));
  }
  Ssa number(double value);
  Ssa apply(LLVMOpcode operation, Ssa left, Ssa right);
  Ssa apply(LLVMOpcode operation, Ssa left, std::int64_t right) {
    return apply(operation, left, word(right));
  }
  Ssa compare(LLVMIntPredicate predicate, Ssa left, Ssa right);
  Ssa compare(LLVMIntPredicate predicate, Ssa left, std::int64_t right) {
    return compare(predicate, left, word(right));
  }
  Ssa compare(LLVMRealPredicate predicate, Ssa left, Ssa right);
  Ssa select(Ssa condition, Ssa ifTrue, Ssa ifFalse);
  Ssa invert(Ssa condition);
  Ssa negate(Ssa number);
  Ssa convert(LLVMOpcode operation, Ssa value, Scalar type);
  // Converts a double to a word. The result is arbitrary if the number doesn't fit.
  Ssa truncate(Ssa number);
  Ssa load(Ssa address, std::size_t offset, Scalar type = Scalar::Word);
  void store(Ssa address, std::size_t offset, Ssa value);

  Ssa intrinsic(const char* name, Ssa number);
  // The product, and whether it has overflowed.
  std::pair<Ssa, Ssa> multiplyChecked(Ssa left, Ssa right);
  // Calls a C function, which must not throw.
  Ssa callHelper(Ssa function, Scalar result, std::vector<Ssa> arguments);
  std::pair<Ssa, Ssa> call(Ssa function, std::vector<Ssa> arguments);

 private:
  [[nodiscard]] LLVMTypeRef typeOf(Scalar type) const;
  Ssa pointer(Ssa address, std::size_t offset, LLVMTypeRef to);
  Ssa callIntrinsic(const char* name, std::vector<Ssa> arguments);

  LLVMModuleRef module_ = nullptr;
  LLVMContextRef context_ = nullptr;
  LLVMBuilderRef builder_ = nullptr;
  Ssa function_ = nullptr;
  std::vector<Ssa> phis_;
};

}  // namespace tactus::vm::jit
