#include "compiler/sml/condition_generator.hpp"

#include <algorithm>
#include <array>
#include <tuple>

#include "base/text/numbers.hpp"
#include "base/text/suggest.hpp"

namespace tactus::compiler::sml {
namespace {

using vm::fsm::none;
using vm::fsm::Reference;
using vm::fsm::Type;

bool isMajority(const Target& target) {
  return target.name.text == "FWDEVMAJORITY" || target.name.text == "MAJORITY";
}

std::optional<vm::fsm::Property> propertyNamed(std::string_view name) {
  if (name == "_DOMAIN_") return vm::fsm::Property::Domain;
  if (name == "_OBJECT_") return vm::fsm::Property::Object;
  if (name == "_STATE_") return vm::fsm::Property::State;
  return name == "_ACTION_" ? std::optional(vm::fsm::Property::Action) : std::nullopt;
}

}  // namespace

std::uint32_t ConditionGenerator::addTest(vm::fsm::StateTest test) {
  scope_.model.tests.push_back(std::move(test));
  return static_cast<std::uint32_t>(scope_.model.tests.size() - 1);
}

std::uint32_t ConditionGenerator::addOperation(vm::fsm::Operation operation) {
  scope_.model.operations.push_back(std::move(operation));
  return static_cast<std::uint32_t>(scope_.model.operations.size() - 1);
}

Reference ConditionGenerator::indirect(const Name& name, bool isSet) {
  std::uint32_t index = vm::fsm::indexOf(scope_.model.symbols.find(name.text), parameters_);
  const bool ofAction = index != none;
  if (!ofAction) index = findOwnParameter(name);
  if (index == none) return {.isSet = isSet};
  if ((ofAction ? parameters_ : type_.parameters)[index].type != Type::String) {
    scope_.out.error(name.span, "{} must be a string, to hold a name", name.text);
  }
  return {ofAction ? Reference::Kind::InRegister : Reference::Kind::InParameter, isSet, index};
}

Reference ConditionGenerator::reference(const Target& target, bool commanded) {
  const bool isSet = target.kind != Target::Kind::Object;
  if (target.name.indirect) return indirect(target.name, isSet);
  if (target.kind == Target::Kind::Companion) return {};
  if (target.kind != Target::Kind::Children) {
    const std::uint32_t index =
        isSet ? scope_.findSet(target.name) : scope_.findObject(target.name);
    return {index == none ? Reference::Kind::Nothing : Reference::Kind::Fixed, isSet, index};
  }
  if (isMajority(target) && !commanded) return {Reference::Kind::Majority, true};
  const bool anyType = target.name.text == "FWCHILDREN";
  // A JCOP type is shared between projects, and names types that this one may not have.
  if (!anyType && !isJcopType_) std::ignore = scope_.findClass(target.name);
  const vm::fsm::ChildSet wanted{anyType ? none : scope_.model.symbols.intern(target.name.text),
                                 commanded};
  auto& known = type_.childSets;
  const auto index =
      static_cast<std::uint32_t>(std::find(known.begin(), known.end(), wanted) - known.begin());
  if (index == known.size()) known.push_back(wanted);
  return {Reference::Kind::Children, true, index};
}

void ConditionGenerator::condition(const Condition& written, vm::Slot result, bool underLock,
                                   std::vector<std::uint32_t>& tests, bool underNot) {
  const Emitter::Temporaries temporaries(code_);
  switch (written.kind) {
    case Condition::Kind::Test:
      test(written, result, underLock, tests, underNot);
      break;
    case Condition::Kind::Comparison:
      comparison(written, result);
      break;
    case Condition::Kind::Not:
      condition(written.parts[0], result, underLock, tests, !underNot);
      // A ghost is NaN, and so stays one.
      code_.emit(written.span, vm::Op::Subtract, result, code_.statics().number(1), result);
      break;
    default: {
      condition(written.parts[0], result, underLock, tests, underNot);
      const vm::Slot other = code_.temporary();
      condition(written.parts[1], other, underLock, tests, underNot);
      code_.emit(written.span, written.kind == Condition::Kind::And ? vm::Op::Both : vm::Op::Either,
                 result, result, other);
    }
  }
}

void ConditionGenerator::test(const Condition& written, vm::Slot result, bool underLock,
                              std::vector<std::uint32_t>& tests, bool underNot) {
  vm::fsm::StateTest made{
      .subject =
          reference(written.target, written.quantifier == vm::fsm::StateTest::Quantifier::Empty),
      .quantifier = written.quantifier,
      .inverted = written.inverted,
      .underNot = underNot,
      .threshold = written.threshold};
  checkStates(written, made.subject);
  for (const Name& state : written.states)
    made.states.push_back(scope_.model.symbols.intern(state.text));
  tests.push_back(addTest(std::move(made)));
  code_.call(written.span, vm::Op::Test, result, 0, tests.back(), underLock ? 1 : 0);
}

// SMI++ only compares names, so a state that nothing has is one that nothing is in, and no error.
// JCOP's types and generated sets test for such states on purpose, and get no warning either.
void ConditionGenerator::checkStates(const Condition& written, Reference subject) const {
  std::uint32_t type = none;
  bool strict = !isJcopType_;
  if (subject.kind == Reference::Kind::Fixed) {
    type = subject.isSet ? scope_.sets.at(subject.index).declaredClass
                         : scope_.model.objects[subject.index].type;
    strict = !subject.isSet || !scope_.sets.at(subject.index).isMixed;
  } else if (subject.kind == Reference::Kind::Children) {
    if (const auto known = scope_.classes.find(written.target.name.text);
        known != scope_.classes.end())
      type = known->second;
  } else if (subject.kind == Reference::Kind::Majority) {
    constexpr std::array states = {"MAJORITY_OK", "MAJORITY_WARNING", "MAJORITY_ERROR", "DEAD"};
    for (const Name& state : written.states) {
      if (std::find(states.begin(), states.end(), state.text) != states.end()) continue;
      scope_.out.warning(state.span, "a majority has no state {}", state.text)
          .hint("it is MAJORITY_OK, MAJORITY_WARNING or MAJORITY_ERROR");
    }
    return;
  } else if (subject.kind == Reference::Kind::Nothing) {
    return;
  }
  if (!strict) return;
  for (const Name& state : written.states) {
    if (type == none) {
      checkStateOfAny(state);
    } else {
      scope_.checkState(state, scope_.model.classes[type], Severity::Warning);
    }
  }
}

void ConditionGenerator::checkStateOfAny(const Name& state) const {
  if (state.text == "DEAD" || scope_.states.contains(scope_.model.symbols.find(state.text))) return;
  Suggester suggester(state.text);
  for (const vm::fsm::Symbol known : scope_.states) suggester.consider(scope_.model.symbols[known]);
  scope_.out.warning(state.span, "nothing in this domain has a state {}", state.text)
      .hint(suggester.best().empty() ? neverInThatState : suggester.hint());
}

std::optional<Type> ConditionGenerator::commonType(Typed left, Typed right, Span span) {
  if (!left.type || !right.type) return std::nullopt;
  const auto [lower, higher] = std::minmax(*left.type, *right.type);
  if (lower != Type::String || higher != Type::Float) return higher;
  scope_.out.error(span, "a float and a string can't be combined")
      .hint("put (float) or (string) before one of them");
  return std::nullopt;
}

vm::Slot ConditionGenerator::converted(Typed value, Type type, Span span) {
  if (value.type == type || (value.type == Type::Int && type == Type::Float)) return value.slot;
  const vm::Slot result = code_.temporary();
  code_.call(span, vm::Op::Convert, result, value.slot, 0, static_cast<std::size_t>(type));
  return result;
}

void ConditionGenerator::comparison(const Condition& written, vm::Slot result) {
  const Typed left = operand(written.operands[0]);
  const Typed right = operand(written.operands[1]);
  const std::optional<Type> type = commonType(left, right, written.span);
  if (!type) return;
  if (type == Type::String && written.comparison > vm::fsm::Comparison::Unequal) {
    scope_.out.error(written.span, "strings can only be compared with == and <>");
  }
  const vm::Slot first = converted(left, *type, written.span);
  code_.call(written.span, vm::Op::Compare, result, first, converted(right, *type, written.span),
             static_cast<std::size_t>(written.comparison));
}

ConditionGenerator::Typed ConditionGenerator::calculation(const Statement& assignment) {
  const Operand& first = assignment.operands[0];
  if (assignment.operands.size() == 2) {
    const Typed left = operand(first);
    return calculate(left, operand(assignment.operands[1]), assignment.calculation,
                     assignment.span);
  }
  // A name may hold a minus sign, so N-1 is a subtraction only if nothing has that name.
  const std::string& name = first.parameter.text;
  const std::size_t minus = name.rfind('-');
  if (minus == std::string::npos || !first.owner.text.empty() || knows(name) ||
      !knows(name.substr(0, minus)))
    return operand(first);
  Operand left = first;
  left.parameter.text.resize(minus);
  Operand right{.span = first.span,
                .constantType = Type::Int,
                .parameter = {name.substr(minus + 1), first.span}};
  if (const auto number = parseWhole(right.parameter.text, 10)) right.constant = *number;
  const Typed minuend = operand(left);
  return calculate(minuend, operand(right), vm::fsm::Calculation::Subtract, assignment.span);
}

ConditionGenerator::Typed ConditionGenerator::calculate(Typed left, Typed right,
                                                        vm::fsm::Calculation calculation,
                                                        Span span) {
  const std::optional<Type> type = commonType(left, right, span);
  if (!type) return {left.slot};
  if ((type == Type::String && calculation != vm::fsm::Calculation::Add) ||
      (type == Type::Float && calculation == vm::fsm::Calculation::Remainder)) {
    scope_.out.error(span, "this operator doesn't work on {}s", vm::fsm::nameOf(*type));
  }
  const vm::Slot result = code_.temporary();
  const vm::Slot first = converted(left, *type, span);
  code_.call(span, vm::Op::Calculate, result, first, converted(right, *type, span),
             static_cast<std::size_t>(calculation));
  // Whole numbers divide without a fraction.
  return {type == Type::Int ? converted({result, Type::Float}, Type::Int, span) : result, type};
}

ConditionGenerator::Typed ConditionGenerator::operand(const Operand& written) {
  Typed value{0, written.constantType};
  if (!written.constant) {
    value = parameter(written);
  } else if (const auto* text = std::get_if<std::string>(&*written.constant)) {
    value.slot = code_.statics().text(*text);
  } else {
    value.slot = code_.statics().number(std::get<double>(*written.constant));
  }
  return written.cast && value.type
             ? Typed{converted(value, *written.cast, written.span), written.cast}
             : value;
}

bool ConditionGenerator::knows(const std::string& parameter) const {
  const vm::fsm::Symbol name = scope_.model.symbols.find(parameter);
  return vm::fsm::indexOf(name, parameters_) != none ||
         vm::fsm::indexOf(name, type_.parameters) != none;
}

// The action's parameters are only offered as what may have been meant.
std::uint32_t ConditionGenerator::findOwnParameter(const Name& name) const {
  std::vector<vm::fsm::Parameter> all = type_.parameters;
  all.insert(all.end(), parameters_.begin(), parameters_.end());
  return scope_.findParameter(name, all);
}

ConditionGenerator::Typed ConditionGenerator::parameter(const Operand& written) {
  vm::fsm::Operation operation;
  const vm::fsm::Class* owner = &type_;
  if (!written.owner.text.empty()) {
    operation.subject = reference({Target::Kind::Object, written.owner}, false);
    if (operation.subject.kind == Reference::Kind::Nothing) return {0};
    const bool fixed = operation.subject.kind == Reference::Kind::Fixed;
    const std::uint32_t type = fixed ? scope_.model.objects[operation.subject.index].type : none;
    owner = type == none ? nullptr : &scope_.model.classes[type];
  } else if (const std::uint32_t index =
                 vm::fsm::indexOf(scope_.model.symbols.find(written.parameter.text), parameters_);
             index != none) {
    return {vm::registerSlot(index), parameters_[index].type};
  }
  if (const auto which = propertyNamed(written.parameter.text))
    return property(*which, operation, Type::String, written.span);
  if (owner == nullptr) {
    if (written.owner.indirect)
      scope_.out.error(written.span,
                       "a parameter can be read only from an object that is named directly");
    return {0};
  }
  operation.index = written.owner.text.empty()
                        ? findOwnParameter(written.parameter)
                        : scope_.findParameter(written.parameter, owner->parameters);
  if (operation.index == none) return {0};
  return property(vm::fsm::Property::Parameter, operation, owner->parameters[operation.index].type,
                  written.span);
}

ConditionGenerator::Typed ConditionGenerator::property(vm::fsm::Property which,
                                                       vm::fsm::Operation operation, Type type,
                                                       Span span) {
  const vm::Slot result = code_.temporary();
  code_.call(span, vm::Op::GetProperty, result, 0, addOperation(std::move(operation)),
             static_cast<std::size_t>(which));
  return {result, type};
}

}  // namespace tactus::compiler::sml
