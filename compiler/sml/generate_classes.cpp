#include "base/text/suggest.hpp"
#include "compiler/sml/action_generator.hpp"

namespace tactus::compiler::sml {
namespace {

using Kind = Statement::Kind;

class ClassGenerator {
 public:
  ClassGenerator(const ClassScope& scope, vm::Program& program, StaticSlots& statics)
      : scope_(scope),
        type_(scope.type),
        symbols_(scope.domain.model.symbols),
        out_(scope.domain.out),
        program_(program),
        statics_(statics) {}

  void run(const Statement& declaration) {
    std::vector<std::pair<vm::fsm::Action*, const Statement*>> bodies;
    for (const Statement& member : declaration.body) {
      if (member.kind != Kind::Function) continue;
      const auto [entry, isNew] = functions_.try_emplace(
          member.name.text, vm::fsm::Action{symbols_.intern(member.name.text), member.name.span,
                                            declareParameters(scope_.domain, member.parameters)});
      if (isNew) {
        entry->second.function = newFunction(member.name.text);
        bodies.emplace_back(&entry->second, &member);
      } else {
        out_.error(member.name.span, "the function {} is declared twice", member.name.text)
            .note(entry->second.span, "the first one is here");
      }
    }
    for (const auto& [function, written] : bodies) fill(*function, written->body);
    auto state = type_.states.begin();
    for (const Statement& member : declaration.body) {
      if (member.kind == Kind::State) generateState(*state++, member);
    }
  }

 private:
  std::uint32_t newFunction(const std::string& name) {
    const std::string full = fmt::format("{}.{}", symbols_[type_.name], name);
    return program_.functions.add(
        {.name = full, .identity = program_.machines().domains[type_.domain].name + "::" + full});
  }

  void fill(vm::fsm::Action& action, std::span<const Statement> body) {
    generateAction(scope_, functions_, body, action, program_.functions[action.function], statics_);
  }

  void generateState(vm::fsm::State& state, const Statement& written) {
    auto action = state.actions.begin();
    for (const Statement& member : written.body) {
      if (member.kind != Kind::Action) continue;
      action->function = newFunction(written.name.text + "." + member.name.text);
      fill(*action++, member.body);
    }
    for (const Statement& member : written.body) {
      if (member.kind == Kind::Action || member.broken) continue;
      const std::string name =
          fmt::format("{}.rule@{}", written.name.text, out_.sources().lineOf(member.span));
      vm::fsm::Rule rule{.span = member.span,
                         .delay = fromSeconds(member.seconds),
                         .response = response(state, member, name)};
      if (member.kind == Kind::When) addCondition(rule, member.condition[0], name);
      if (member.kind == Kind::After && rule.delay == 0)
        out_.error(member.span, "after needs a duration above 0");
      (member.kind == Kind::When ? state.rules : state.timers).push_back(std::move(rule));
    }
  }

  void addCondition(vm::fsm::Rule& rule, const Condition& condition, const std::string& name) {
    static const std::vector<vm::fsm::Parameter> noParameters;
    rule.condition = newFunction(name);
    rule.conditionSpan = condition.span;
    Emitter code(program_.functions[rule.condition], statics_);
    // The engine finds the result in the first register.
    ConditionGenerator(scope_, noParameters, code)
        .condition(condition, code.temporary(), false, rule.tests);
    code.finish(condition.span);
    type_.watchedTests.insert(type_.watchedTests.end(), rule.tests.begin(), rule.tests.end());
  }

  std::optional<vm::fsm::Action> response(const vm::fsm::State& state, const Statement& rule,
                                          const std::string& name) {
    const Statement& written = rule.body[0];
    if (written.kind == Kind::MoveTo) {
      vm::fsm::Action hidden{.span = written.span, .function = newFunction(name + ".move_to")};
      fill(hidden, rule.body);
      return hidden;
    }
    if (written.kind == Kind::Do) {
      if (const vm::fsm::Action* action = state.action(symbols_.find(written.name.text)))
        return *action;
      Suggester suggester(written.name.text);
      for (const vm::fsm::Action& action : state.actions) suggester.consider(symbols_[action.name]);
      out_.error(written.name.span, "the state {} has no action {}", symbols_[state.name],
                 written.name.text)
          .hint(suggester.hint());
    } else if (written.kind == Kind::Continue || rule.kind == Kind::After) {
      out_.error(written.span, "this rule needs move_to or do");
    } else if (!written.name.text.empty() && written.name.text != symbols_[state.name]) {
      out_.warning(written.name.span, "this rule stays in {}, not in {}", symbols_[state.name],
                   written.name.text);
    }
    return std::nullopt;
  }

  const ClassScope& scope_;
  vm::fsm::Class& type_;
  vm::fsm::Symbols& symbols_;
  Diagnostics& out_;
  vm::Program& program_;
  StaticSlots& statics_;
  Functions functions_;
};

}  // namespace

void generateCode(DomainScope& scope, vm::Program& program, StaticSlots& statics) {
  for (const auto& [index, declaration] : scope.bodies) {
    vm::fsm::Class& type = scope.model.classes[index];
    // Rules and bodies in an associated class are accepted, but never run.
    if (!type.associated)
      ClassGenerator({scope, type, declaration->isJcopType}, program, statics).run(*declaration);
  }
}

}  // namespace tactus::compiler::sml
