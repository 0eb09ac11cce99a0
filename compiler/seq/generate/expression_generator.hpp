// Bytecode for expressions and assignments.
#pragma once

#include <span>

#include "compiler/emit/emitter.hpp"
#include "compiler/seq/syntax/syntax.hpp"

namespace tactus::compiler::seq {

class ExpressionGenerator {
 public:
  using Label = Emitter::Label;

  ExpressionGenerator(Emitter& code, const Routine& routine,
                      const std::vector<std::uint32_t>& numbers)
      : code_(code), routine_(routine), numbers_(numbers) {}

  // A slot that holds the value: a variable's own if possible, else a new temporary. A call that
  // follows could change a global before it is used, so it is copied then.
  vm::Slot value(const Expression& expression, bool callFollows = false);
  // `result` is written last, so the expression may read it.
  void compute(const Expression& expression, vm::Slot result);
  // Into consecutive temporaries; gives the first.
  vm::Slot computeAll(std::span<const Expression> expressions);
  void callForEffect(const Expression& call, std::optional<vm::Slot> result = {});

  // Jumps if the condition's truth is `wanted`, and falls through otherwise.
  void branch(const Expression& condition, bool wanted, Label target);
  // As branch(), but a test on NaN is neither true nor false, even under NOT.
  void branchIfCertain(const Expression& condition, bool wanted, Label target);

  void assign(const Expression& target, const Expression& source);
  void assignSlot(const Expression& variable, vm::Slot source);
  // LOCAL: a shared local gets a new cell, so each hook armed in a loop keeps its own value.
  void declare(const Expression& variable, const Expression& source);
  [[nodiscard]] bool livesInCell(const Expression& variable) const;
  // For a local in a cell, the cell's slot.
  vm::Slot slotOf(const Expression& variable);

 private:
  [[nodiscard]] std::uint32_t calleeOf(const Expression& call) const {
    return call.kind == Expression::Kind::Call ? numbers_[call.binding] : call.binding;
  }
  void computeTruth(const Expression& condition, vm::Slot result);
  void computeContainer(const Expression& literal, vm::Slot result);
  void logical(const Expression& condition, bool wanted, Label target, bool certain);
  void compare(const Expression& comparison, bool wanted, Label target, bool certain);

  Emitter& code_;
  const Routine& routine_;
  const std::vector<std::uint32_t>& numbers_;
};

}  // namespace tactus::compiler::seq
