// Writes the bytecode of one function: instructions, labels, temporaries and constants.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "compiler/emit/static_slots.hpp"

namespace tactus::compiler {

class Emitter {
 public:
  using Label = std::size_t;

  // Temporaries taken while it lives are free again afterwards.
  class Temporaries {
   public:
    explicit Temporaries(Emitter& emitter) : emitter_(emitter), first_(emitter.nextRegister_) {}
    ~Temporaries() { emitter_.nextRegister_ = first_; }
    Temporaries(const Temporaries&) = delete;
    Temporaries& operator=(const Temporaries&) = delete;

   private:
    Emitter& emitter_;
    std::uint32_t first_;
  };

  // The function's locals must already be listed.
  Emitter(vm::Function& function, StaticSlots& statics);

  // The first of `count` consecutive registers.
  vm::Slot temporary(std::size_t count = 1);
  StaticSlots& statics() { return statics_; }
  vm::Function& function() { return function_; }

  void emit(Span span, vm::Op op, std::uint32_t a = 0, std::uint32_t b = 0, std::uint32_t c = 0);
  void call(Span span, vm::Op op, vm::Slot result, vm::Slot first, std::uint32_t callee,
            std::size_t count);
  void jump(Span span, vm::Op op, Label target, vm::Slot b = 0, vm::Slot c = 0);

  Label newLabel();
  void place(Label label);
  [[nodiscard]] std::uint32_t position() const {
    return static_cast<std::uint32_t>(function_.code.size());
  }

  // Ends the function, and turns labels into positions.
  void finish(Span span);

 private:
  vm::Function& function_;
  StaticSlots& statics_;
  std::vector<std::uint32_t> labels_;
  std::uint32_t nextRegister_;
};

}  // namespace tactus::compiler
