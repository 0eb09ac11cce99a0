// Bytecode for SML's conditions and operands, and the meaning of the names in them.
#pragma once

#include <optional>
#include <vector>

#include "compiler/sml/domain.hpp"

namespace tactus::compiler::sml {

// The class whose code is being generated.
struct ClassScope {
  DomainScope& domain;
  vm::fsm::Class& type;
  bool isJcopType;
};

class ConditionGenerator {
 public:
  struct Typed {
    vm::Slot slot;
    std::optional<vm::fsm::Type> type;  // absent after an error
  };

  // `parameters` are those of the action or function, which are its first registers.
  ConditionGenerator(const ClassScope& scope, const std::vector<vm::fsm::Parameter>& parameters,
                     Emitter& code)
      : scope_(scope.domain),
        type_(scope.type),
        isJcopType_(scope.isJcopType),
        parameters_(parameters),
        code_(code) {}

  // Leaves 1, 0 or a ghost in `result`, and adds the tests that it makes to `tests`.
  void condition(const Condition& written, vm::Slot result, bool underLock,
                 std::vector<std::uint32_t>& tests, bool underNot = false);

  Typed operand(const Operand& written);
  // For `set`: one operand, or two and an operator.
  Typed calculation(const Statement& assignment);
  vm::Slot converted(Typed value, vm::fsm::Type type, Span span);

  // Children are those that get commands if `commanded`, else those whose states count.
  vm::fsm::Reference reference(const Target& target, bool commanded);
  vm::fsm::Reference indirect(const Name& name, bool isSet);
  std::uint32_t addTest(vm::fsm::StateTest test);
  std::uint32_t addOperation(vm::fsm::Operation operation);

 private:
  void test(const Condition& written, vm::Slot result, bool underLock,
            std::vector<std::uint32_t>& tests, bool underNot);
  void checkStates(const Condition& written, vm::fsm::Reference subject) const;
  void checkStateOfAny(const Name& state) const;
  void comparison(const Condition& written, vm::Slot result);
  // The type in which two operands meet.
  std::optional<vm::fsm::Type> commonType(Typed left, Typed right, Span span);
  Typed calculate(Typed left, Typed right, vm::fsm::Calculation calculation, Span span);
  Typed parameter(const Operand& written);
  Typed property(vm::fsm::Property which, vm::fsm::Operation operation, vm::fsm::Type type,
                 Span span);
  [[nodiscard]] bool knows(const std::string& parameter) const;
  [[nodiscard]] std::uint32_t findOwnParameter(const Name& name) const;

  DomainScope& scope_;
  vm::fsm::Class& type_;
  bool isJcopType_;
  const std::vector<vm::fsm::Parameter>& parameters_;
  Emitter& code_;
};

}  // namespace tactus::compiler::sml
