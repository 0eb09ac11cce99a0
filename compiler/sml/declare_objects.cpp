#include "compiler/sml/domain.hpp"

namespace tactus::compiler::sml {

using vm::fsm::none;
using Kind = Statement::Kind;

void declareObjects(DomainScope& scope) {
  for (const Statement* declaration : scope.source.declarations) {
    if (declaration->kind != Kind::Class) continue;
    const Name& name = declaration->name;
    const auto [first, isNew] =
        scope.classes.try_emplace(name.text, declareClass(scope, *declaration));
    if (isNew) continue;
    scope.out.error(name.span, "the class {} is declared twice", name.text)
        .note(scope.model.classes[first->second].span, "the first one is here");
  }
  for (const Statement* declaration : scope.source.declarations) {
    if (declaration->kind != Kind::Object && declaration->kind != Kind::Instance) continue;
    const Name& name = declaration->name;
    const std::uint32_t type = declaration->kind == Kind::Object
                                   ? declareClass(scope, *declaration)
                                   : scope.findClass(declaration->className);
    const bool isMirror = name.text.find("::") != std::string::npos;
    if (isMirror && type != none && !scope.model.classes[type].associated) {
      scope.out.error(name.span,
                      "{} mirrors an object of another domain, so it must be /associated",
                      name.text);
    }
    scope.addObject({.name = name.text, .span = name.span, .type = type, .isMirror = isMirror});
  }
}

void declareSets(DomainScope& scope) {
  vm::fsm::Model& model = scope.model;
  std::vector<std::pair<vm::fsm::SetDeclaration*, const Statement*>> declared;
  for (const Statement* declaration : scope.source.declarations) {
    if (declaration->kind != Kind::Set && declaration->kind != Kind::Union) continue;
    const Name& name = declaration->name;
    const auto index = static_cast<std::uint32_t>(model.sets.size());
    vm::fsm::SetDeclaration& set = model.sets.emplace_back(
        vm::fsm::SetDeclaration{.name = name.text, .isUnion = declaration->kind == Kind::Union});
    declared.emplace_back(&set, declaration);
    if (const auto [first, isNew] = scope.domain().sets.try_emplace(set.name, index); !isNew) {
      scope.out.error(name.span, "the set {} is declared twice", name.text)
          .note(scope.sets[first->second].span, "the first one is here");
    }
    const std::string& className = declaration->className.text;
    scope.sets[index] = {.span = name.span,
                         .declaredClass = className.empty() || className == "VOID"
                                              ? none
                                              : scope.findClass(declaration->className),
                         .isMixed = className == "VOID" || name.text.ends_with("_FWSETSTATES")};
  }
  for (const auto& [set, declaration] : declared) {
    std::unordered_set<std::uint32_t> seen;
    for (const Name& name : declaration->names) {
      const std::uint32_t member = set->isUnion ? scope.findSet(name) : scope.findObject(name);
      if (member == none || !seen.insert(member).second) continue;
      if (set->isUnion && model.sets[member].isUnion)
        scope.out.error(name.span, "a union is made of plain sets, but {} is a union", name.text);
      set->members.push_back(member);
    }
  }
}

}  // namespace tactus::compiler::sml
