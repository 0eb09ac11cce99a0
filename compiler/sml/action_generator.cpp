#include "compiler/sml/action_generator.hpp"

#include <algorithm>
#include <array>
#include <tuple>

#include "base/text/strings.hpp"
#include "base/text/suggest.hpp"

namespace tactus::compiler::sml {
namespace {

using vm::fsm::none;
using vm::fsm::Reference;
using Kind = Statement::Kind;
using Label = Emitter::Label;

class ActionGenerator {
 public:
  ActionGenerator(const ClassScope& scope, const Functions& functions, vm::fsm::Action& action,
                  Emitter& code)
      : scope_(scope.domain),
        model_(scope_.model),
        out_(scope_.out),
        type_(scope.type),
        functions_(functions),
        action_(action),
        code_(code),
        values_(scope, action.parameters, code) {}

  void block(std::span<const Statement> statements) {
    for (const Statement& statement : statements) {
      const Emitter::Temporaries temporaries(code_);
      if (!statement.broken || statement.kind == Kind::If) generate(statement);
    }
  }

 private:
  void generate(const Statement& statement) {
    switch (statement.kind) {
        // clang-format off
      case Kind::Do:        command(statement); break;
      case Kind::MoveTo:    moveTo(statement); break;
      case Kind::If:        conditional(statement); break;
      case Kind::Wait:      wait(statement); break;
      case Kind::WaitFor:   waitFor(statement); break;
      case Kind::Sleep:     sleep(statement); break;
      case Kind::Assign:    assign(statement); break;
      case Kind::Insert:    changeSet(statement, vm::Op::Insert); break;
      case Kind::Remove:    changeSet(statement, vm::Op::Remove); break;
      case Kind::RemoveAll: changeSet(statement, vm::Op::RemoveAll); break;
      case Kind::Create:    create(statement); break;
      case Kind::Destroy:   destroy(statement); break;
      case Kind::Call:      call(statement); break;
      default:              report(statement);
        // clang-format on
    }
  }

  void emit(const Statement& statement, vm::Op op, vm::fsm::Operation operation,
            vm::Slot values = 0) {
    code_.emit(statement.span, op, 0, values, values_.addOperation(std::move(operation)));
  }

  // Unlike Move, Convert passes on an operand that couldn't be obtained.
  void copy(Span span, vm::Slot to, vm::Slot from, vm::fsm::Type type) {
    code_.call(span, vm::Op::Convert, to, from, 0, static_cast<std::size_t>(type));
  }

  vm::Slot computeAll(const std::vector<Operand>& operands) {
    const vm::Slot first = code_.temporary(operands.size());
    for (std::size_t index = 0; index < operands.size(); ++index) {
      const auto value = values_.operand(operands[index]);
      copy(operands[index].span, vm::registerAfter(first, index), value.slot,
           value.type.value_or(vm::fsm::Type::String));
    }
    return first;
  }

  void command(const Statement& statement) {
    const Target& target = statement.targets[0];
    if (target.any)
      out_.error(target.name.span, "a command goes to all members, not to any")
          .hint("write all_in, or $ALL");
    vm::fsm::Operation operation{.subject = values_.reference(target, true),
                                 .name = model_.symbols.intern(statement.name.text)};
    for (const Name& name : statement.names)
      operation.argumentNames.push_back(model_.symbols.intern(name.text));
    if (operation.subject.kind == Reference::Kind::Fixed && !operation.subject.isSet)
      checkAccepted(statement.name, operation.subject.index);
    const vm::Slot arguments = computeAll(statement.operands);
    type_.commandOperations.push_back(static_cast<std::uint32_t>(model_.operations.size()));
    emit(statement, vm::Op::Do, std::move(operation), arguments);
  }

  void checkAccepted(const Name& action, std::uint32_t object) {
    if (model_.objects[object].type == none) return;
    Suggester suggester(action.text);
    for (const vm::fsm::State& state : model_.classes[model_.objects[object].type].states) {
      if (state.action(model_.symbols.find(action.text)) != nullptr) return;
      for (const vm::fsm::Action& other : state.actions)
        suggester.consider(model_.symbols[other.name]);
    }
    out_.warning(action.span, "no state of {} has an action {}", model_.objects[object].name,
                 action.text)
        .hint(suggester.hint());
  }

  void moveTo(const Statement& statement) {
    Reference target;
    if (statement.name.indirect) {
      target = values_.indirect(statement.name, false);
    } else if (const vm::fsm::State* state =
                   type_.state(model_.symbols.find(statement.name.text))) {
      target = {Reference::Kind::Fixed, false,
                static_cast<std::uint32_t>(state - type_.states.data())};
      if (std::find(action_.targets.begin(), action_.targets.end(), target.index) ==
          action_.targets.end())
        action_.targets.push_back(target.index);
    } else {
      scope_.reportState(statement.name, type_);
    }
    emit(statement, vm::Op::MoveTo, {.subject = target});
  }

  // The objects of all its conditions are locked before the first is tested.
  void conditional(const Statement& statement) {
    const std::uint32_t lock = values_.addOperation({});
    std::vector<std::uint32_t> tests;
    const Label done = code_.newLabel();
    const vm::Slot result = code_.temporary();
    code_.emit(statement.span, vm::Op::Lock, 0, 0, lock);
    for (const Statement& clause : statement.body) {
      const Label next = code_.newLabel();
      for (const Condition& condition : clause.condition) {
        values_.condition(condition, result, true, tests);
        code_.jump(clause.span, vm::Op::JumpUnless, next, result);
      }
      code_.emit(clause.span, vm::Op::Chosen);
      block(clause.body);
      if (&clause != &statement.body.back()) code_.jump(clause.span, vm::Op::Jump, done);
      code_.place(next);
    }
    code_.place(done);
    code_.emit(statement.span, vm::Op::Unlock);
    model_.operations[lock].tests = std::move(tests);
  }

  void wait(const Statement& statement) {
    vm::fsm::Operation lock;
    for (const Target& target : statement.targets)
      lock.tests.push_back(values_.addTest({.subject = values_.reference(target, false)}));
    emit(statement, vm::Op::Lock, std::move(lock));
    code_.emit(statement.span, vm::Op::Unlock);
  }

  void waitFor(const Statement& statement) {
    if (statement.body.empty())
      out_.error(statement.span, "this wait_for has no when line, so it would never end");
    const Label top = code_.newLabel();
    const Label done = code_.newLabel();
    const vm::Slot result = code_.temporary(2);
    const vm::Slot decided = vm::registerAfter(result, 1);
    code_.place(top);
    for (const Statement& line : statement.body) {
      if (line.broken) continue;
      const Label next = code_.newLabel();
      std::vector<std::uint32_t> tests;
      values_.condition(line.condition[0], result, false, tests);
      type_.watchedTests.insert(type_.watchedTests.end(), tests.begin(), tests.end());
      code_.emit(line.span, vm::Op::Decided, decided, 0,
                 values_.addOperation({.tests = std::move(tests)}));
      code_.jump(line.span, vm::Op::JumpUnless, next, decided);
      code_.jump(line.span, vm::Op::JumpUnless, next, result);
      const Statement& response = line.body[0];
      if (response.kind != Kind::MoveTo && response.kind != Kind::Continue)
        out_.error(response.span, "in wait_for, a response is move_to or continue");
      if (response.kind == Kind::MoveTo) {
        moveTo(response);
      } else {
        code_.jump(response.span, vm::Op::Jump, done);
      }
      code_.place(next);
    }
    code_.jump(statement.span, vm::Op::AwaitChange, top);
    code_.place(done);
  }

  void sleep(const Statement& statement) {
    const vm::Slot seconds = statement.operands.empty()
                                 ? code_.statics().number(statement.seconds)
                                 : values_.converted(values_.operand(statement.operands[0]),
                                                     vm::fsm::Type::Float, statement.span);
    code_.emit(statement.span, vm::Op::SleepInAction, 0, seconds);
  }

  void assign(const Statement& statement) {
    const auto value = values_.calculation(statement);
    const vm::fsm::Symbol name = model_.symbols.find(statement.name.text);
    if (vm::fsm::indexOf(name, type_.parameters) == none &&
        vm::fsm::indexOf(name, action_.parameters) != none) {
      out_.error(statement.name.span,
                 "set changes a parameter of the object, but {} is the action's",
                 statement.name.text);
      return;
    }
    const std::uint32_t index = scope_.findParameter(statement.name, type_.parameters);
    if (index == none) return;
    const vm::fsm::Type wanted = type_.parameters[index].type;
    if (value.type == vm::fsm::Type::String && wanted == vm::fsm::Type::Float) {
      out_.error(statement.span, "the float {} can't be set to a string", statement.name.text)
          .hint("put (float) before it");
    }
    emit(statement, vm::Op::SetParameter, {.index = index},
         values_.converted(value, wanted, statement.span));
  }

  void changeSet(const Statement& statement, vm::Op op) {
    const Target& changed = statement.targets.back();
    vm::fsm::Operation operation{.set = values_.reference(changed, false)};
    if (op != vm::Op::RemoveAll) operation.subject = values_.reference(statement.targets[0], false);
    if (operation.set.kind == Reference::Kind::Fixed && model_.sets[operation.set.index].isUnion) {
      out_.error(changed.name.span, "{} is a union, so only its parts can be changed",
                 changed.name.text);
    }
    emit(statement, op, std::move(operation));
  }

  // A created object is reached only through parameters, because a declared name can't mean it.
  Reference createdObject(const Name& name) {
    if (name.indirect) return values_.indirect(name, false);
    out_.error(name.span, "the name of a created object comes from a string parameter")
        .hint("write $(PARAMETER)");
    return {};
  }

  void create(const Statement& statement) {
    model_.createsObjects = true;
    emit(
        statement, vm::Op::Create,
        {.subject = createdObject(statement.name), .index = scope_.findClass(statement.className)});
  }

  void destroy(const Statement& statement) {
    emit(statement, vm::Op::Destroy, {.subject = createdObject(statement.targets[0].name)});
  }

  void call(const Statement& statement) {
    const auto found = functions_.find(statement.name.text);
    if (found == functions_.end()) {
      Suggester suggester(statement.name.text);
      for (const auto& [name, function] : functions_) suggester.consider(name);
      out_.error(statement.name.span, "there is no function {}", statement.name.text)
          .hint(suggester.hint());
      return;
    }
    const vm::fsm::Action& callee = found->second;
    for (const Name& name : statement.names)
      std::ignore = scope_.findParameter(name, callee.parameters);
    const vm::Slot first = code_.temporary(callee.parameters.size());
    for (std::size_t index = 0; index < callee.parameters.size(); ++index) {
      const vm::fsm::Parameter& parameter = callee.parameters[index];
      const std::string& name = model_.symbols[parameter.name];
      const auto given = std::find_if(statement.names.begin(), statement.names.end(),
                                      [&name](const Name& one) { return one.text == name; });
      if (given == statement.names.end() && !parameter.initial)
        out_.error(statement.span, "{} needs a value for {}", statement.name.text, name);
      const Operand fallback{.constant = parameter.fallback(), .constantType = parameter.type};
      const Operand& argument = given == statement.names.end()
                                    ? fallback
                                    : statement.operands[given - statement.names.begin()];
      copy(statement.span, vm::registerAfter(first, index), values_.operand(argument).slot,
           parameter.type);
    }
    code_.call(statement.span, vm::Op::CallForEffect, first, first, callee.function,
               callee.parameters.size());
    for (const std::uint32_t target : std::vector(callee.targets)) {
      if (std::find(action_.targets.begin(), action_.targets.end(), target) ==
          action_.targets.end())
        action_.targets.push_back(target);
    }
  }

  void report(const Statement& statement) {
    constexpr std::array levels = {"INFO", "WARNING", "ERROR", "FATAL"};
    if (std::find(levels.begin(), levels.end(), statement.name.text) == levels.end()) {
      out_.error(statement.name.span, "a report is INFO, WARNING, ERROR or FATAL");
    }
    emit(statement, vm::Op::Report,
         {.name = model_.symbols.intern(statement.name.text),
          .index = static_cast<std::uint32_t>(statement.operands.size())},
         computeAll(statement.operands));
  }

  DomainScope& scope_;
  vm::fsm::Model& model_;
  Diagnostics& out_;
  vm::fsm::Class& type_;
  const Functions& functions_;
  vm::fsm::Action& action_;
  Emitter& code_;
  ConditionGenerator values_;
};

}  // namespace

void generateAction(const ClassScope& scope, const Functions& functions,
                    std::span<const Statement> body, vm::fsm::Action& action,
                    vm::Function& function, StaticSlots& statics) {
  function.declaredAt = action.span;
  function.parameterCount = static_cast<std::uint32_t>(action.parameters.size());
  for (const vm::fsm::Parameter& parameter : action.parameters)
    function.locals.push_back({scope.domain.model.symbols[parameter.name]});
  Emitter code(function, statics);
  ActionGenerator(scope, functions, action, code).block(body);
  code.finish(action.span);
}

}  // namespace tactus::compiler::sml
