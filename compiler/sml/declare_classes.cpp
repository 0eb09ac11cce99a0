#include <array>

#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"
#include "base/text/suggest.hpp"
#include "compiler/sml/domain.hpp"

namespace tactus::compiler::sml {
namespace {

using vm::fsm::none;
using Kind = Statement::Kind;

// The text after `!color:` and its like.
std::string_view annotation(const Statement& statement, std::string_view key) {
  for (const std::string_view comment : statement.comments) {
    const std::string_view text = trim(comment.substr(1));
    if (equalIgnoringCase(text.substr(0, key.size()), key)) return trim(text.substr(key.size()));
  }
  return {};
}

class ClassDeclarer {
 public:
  ClassDeclarer(DomainScope& scope, vm::fsm::Class& type)
      : scope_(scope), out_(scope.out), symbols_(scope.model.symbols), type_(type) {}

  void run(const Statement& declaration) {
    type_.name = symbols_.intern(declaration.name.text);
    type_.span = declaration.name.span;
    type_.domain = scope_.index;
    type_.builtIn = declaration.name.text == "&ALLOC" || declaration.name.text == "&DOMAIN";
    type_.panel = annotation(declaration, "panel:");
    for (const Attribute& attribute : declaration.attributes) {
      type_.associated = isAmong(attribute, {"associated"}, out_) || type_.associated;
    }
    std::vector<ParameterSyntax> parameters;
    for (const Statement& member : declaration.body) {
      if (member.kind == Kind::Parameters)
        parameters.insert(parameters.end(), member.parameters.begin(), member.parameters.end());
      if (member.kind == Kind::State) addState(member);
      if (member.kind == Kind::Subobject && !type_.associated)
        out_.error(member.span, "only an associated object can have a subobject");
    }
    type_.parameters = declareParameters(scope_, parameters);
    if (type_.states.empty())
      out_.error(declaration.name.span, "{} has no state", declaration.name.text);
    if (type_.associated || type_.states.empty()) addImplicitStates();
    for (const vm::fsm::State& state : type_.states) scope_.states.insert(state.name);
  }

 private:
  void addState(const Statement& written) {
    vm::fsm::State state{.name = symbols_.intern(written.name.text),
                         .span = written.name.span,
                         .color = std::string(annotation(written, "color:"))};
    if (const vm::fsm::State* first = type_.state(state.name)) {
      out_.error(state.span, "the state {} is declared twice", written.name.text)
          .note(first->span, "the first one is here");
    }
    for (const Attribute& attribute : written.attributes) mark(attribute);
    for (const Statement& action : written.body) {
      if (action.kind != Kind::Action) continue;
      const vm::fsm::Symbol name = symbols_.intern(action.name.text);
      if (const vm::fsm::Action* first = state.action(name)) {
        out_.error(action.name.span, "the action {} is declared twice in this state",
                   action.name.text)
            .note(first->span, "the first one is here");
      }
      const double visibility =
          parseWhole(annotation(action, "visible:").substr(0, 1), 10).value_or(1);
      state.actions.push_back({.name = name,
                               .span = action.name.span,
                               .parameters = declareParameters(scope_, action.parameters),
                               .visibility = static_cast<int>(visibility)});
    }
    type_.states.push_back(std::move(state));
  }

  void mark(const Attribute& attribute) {
    if (!isAmong(attribute, {"initial_state", "dead_state", "undeclared_state"}, out_)) return;
    const std::string& name = attribute.name.text;
    std::uint32_t& marked = name == "INITIAL_STATE"
                                ? initialState_
                                : (name == "DEAD_STATE" ? type_.deadState : type_.undeclaredState);
    if (marked < type_.states.size()) {
      out_.error(attribute.name.span, "only one state can be the {}", toLower(name))
          .note(type_.states[marked].span, "this one is too");
    }
    marked = static_cast<std::uint32_t>(type_.states.size());
    if (initialState_ != none) type_.initialState = initialState_;
  }

  void addImplicitStates() {
    const auto add = [this](const std::string& name) {
      type_.states.push_back({.name = symbols_.intern(name)});
      return static_cast<std::uint32_t>(type_.states.size() - 1);
    };
    if (const vm::fsm::State* dead = type_.state(symbols_.find("DEAD"));
        dead != nullptr && type_.deadState == none) {
      out_.error(dead->span,
                 "an associated object without a /dead_state has a state DEAD of its own")
          .hint("add /dead_state to this one");
    }
    if (type_.deadState == none) type_.deadState = add("DEAD");
    if (type_.undeclaredState == none) type_.undeclaredState = add("&UNDECLARED_STATE");
    type_.initialState = add("&INITIAL");
  }

  DomainScope& scope_;
  Diagnostics& out_;
  vm::fsm::Symbols& symbols_;
  vm::fsm::Class& type_;
  std::uint32_t initialState_ = none;
};

}  // namespace

bool isAmong(const Attribute& attribute, std::initializer_list<std::string_view> known,
             Diagnostics& out) {
  std::vector<std::string> all;
  for (const std::string_view name : known) {
    if (equalIgnoringCase(name, attribute.name.text)) return true;
    all.push_back("/" + std::string(name));
  }
  const std::string near = didYouMean("/" + attribute.name.text, all);
  out.error(attribute.name.span, "/{} means nothing here", toLower(attribute.name.text))
      .hint(near.empty() ? "possible here: " + join(all, ", ") : near);
  return false;
}

vm::fsm::Datum constantAs(const Operand& constant, vm::fsm::Type type, Diagnostics& out) {
  const auto value = constant.constant ? vm::fsm::convert(*constant.constant, type) : std::nullopt;
  const bool losesFraction = type == vm::fsm::Type::Int &&
                             constant.constantType == vm::fsm::Type::Float &&
                             value != constant.constant;
  if (!value || losesFraction)
    out.error(constant.span, "this needs a constant of type {}", vm::fsm::nameOf(type));
  return value.value_or(0.0);
}

std::vector<vm::fsm::Parameter> declareParameters(DomainScope& scope,
                                                  const std::vector<ParameterSyntax>& written) {
  std::vector<vm::fsm::Parameter> parameters;
  for (const ParameterSyntax& one : written) {
    const vm::fsm::Symbol name = scope.model.symbols.intern(one.name.text);
    if (vm::fsm::indexOf(name, parameters) != none)
      scope.out.error(one.name.span, "the parameter {} is declared twice", one.name.text);
    parameters.push_back({name, one.type,
                          one.initial ? std::optional(constantAs(*one.initial, one.type, scope.out))
                                      : std::nullopt});
  }
  return parameters;
}

std::uint32_t declareClass(DomainScope& scope, const Statement& declaration) {
  const auto index = static_cast<std::uint32_t>(scope.model.classes.size());
  ClassDeclarer(scope, scope.model.classes.emplace_back()).run(declaration);
  scope.bodies.emplace_back(index, &declaration);
  return index;
}

}  // namespace tactus::compiler::sml
