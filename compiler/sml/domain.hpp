// What is known of one domain while it is compiled, and the passes over it.
#pragma once

#include <map>
#include <string>
#include <unordered_set>
#include <vector>

#include "base/diagnostics/diagnostics.hpp"
#include "compiler/emit/emitter.hpp"
#include "compiler/sml/load.hpp"

namespace tactus::compiler::sml {

inline constexpr const char* neverInThatState =
    "an object is never in a state that it lacks, so in_state is false for it and not_in_state "
    "true";

struct DomainScope {
  // These report a name that isn't declared, and give `none` for it.
  [[nodiscard]] std::uint32_t findClass(const Name& name) const;
  [[nodiscard]] std::uint32_t findObject(const Name& name) const;
  [[nodiscard]] std::uint32_t findSet(const Name& name) const;
  [[nodiscard]] std::uint32_t findParameter(
      const Name& name, const std::vector<vm::fsm::Parameter>& parameters) const;
  // Any class may be tested for DEAD, as JCOP's types do.
  void checkState(const Name& name, const vm::fsm::Class& type, Severity severity) const;
  void reportState(const Name& name, const vm::fsm::Class& type,
                   Severity severity = Severity::Error) const;
  // Reports a second object of the same name, and gives `none` for it.
  std::uint32_t addObject(vm::fsm::ObjectDeclaration object);

  [[nodiscard]] vm::fsm::Domain& domain() const { return model.domains[index]; }

  struct SetFacts {
    Span span;
    std::uint32_t declaredClass = vm::fsm::none;
    bool isMixed = false;  // VOID, or made by JCOP's generator
  };

  vm::fsm::Model& model;
  Diagnostics& out;
  std::uint32_t index;
  const DomainSource& source;
  std::map<std::string, std::uint32_t> classes;
  // Every class with its text, those of objects that have their own states included.
  std::vector<std::pair<std::uint32_t, const Statement*>> bodies;
  std::map<std::uint32_t, SetFacts> sets;
  std::unordered_set<vm::fsm::Symbol> states;  // of all its classes
};

// Declares a class's parameters, states and actions, without their code.
std::uint32_t declareClass(DomainScope& scope, const Statement& declaration);
std::vector<vm::fsm::Parameter> declareParameters(DomainScope& scope,
                                                  const std::vector<ParameterSyntax>& written);
// Reports an attribute that isn't one of these.
bool isAmong(const Attribute& attribute, std::initializer_list<std::string_view> known,
             Diagnostics& out);
// A constant as a value of the type. Reports one that doesn't fit.
vm::fsm::Datum constantAs(const Operand& constant, vm::fsm::Type type, Diagnostics& out);

// The passes, in their order.
void declareObjects(DomainScope& scope);
void declareTrees(DomainScope& scope);
void declareSets(DomainScope& scope);
void generateCode(DomainScope& scope, vm::Program& program, StaticSlots& statics);

// Runs those passes on each domain.
void compileDomains(const Loaded& loaded, vm::Program& program, StaticSlots& statics,
                    Diagnostics& out);

}  // namespace tactus::compiler::sml
