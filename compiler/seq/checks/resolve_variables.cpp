#include <unordered_map>
#include <unordered_set>

#include "base/text/suggest.hpp"
#include "compiler/seq/checks/passes.hpp"
#include "vm/builtins/builtins.hpp"

namespace tactus::compiler::seq {
namespace {

using Kind = Statement::Kind;

// A local is known from its LOCAL line to the end of its routine. Branches and hooks also see the
// locals of the routine around them; functions don't.
struct Scope {
  std::uint32_t routine;
  Scope* outer;
  std::unordered_map<std::string_view, std::uint32_t> locals;
};

class Resolver {
 public:
  Resolver(Script& script, const vm::Builtins& builtins, Diagnostics& out)
      : script_(script), builtins_(builtins), out_(out) {}

  void run() {
    script_.routines.emplace_back();
    Scope main{0, nullptr};
    for (const std::string& name : script_.outsideLocals) addLocal(main, {name});
    script_.routines[0].parameterCount = static_cast<std::uint32_t>(script_.outsideLocals.size());
    setGlobals_.insert(script_.outsideGlobals.begin(), script_.outsideGlobals.end());
    resolveBlock(script_.main, main);
    std::unordered_set<std::string_view> reported;
    for (const auto& [read, routine] : earlyReads_) {
      if (setGlobals_.contains(read->text) || becomeConstant(*read)) continue;
      if (reported.insert(read->text).second && !out_.full()) reportNeverSet(*read, routine);
    }
    for (Statement* derivation : derivations_) freezeVariables(*derivation);
  }

 private:
  std::vector<Routine::Local>& localsOf(const Scope& scope) {
    return script_.routines[scope.routine].locals;
  }

  std::uint32_t addLocal(Scope& scope, Routine::Local local) {
    const auto index = static_cast<std::uint32_t>(localsOf(scope).size());
    localsOf(scope).push_back(local);
    return scope.locals[local.name] = index;
  }

  std::uint32_t lookUp(Scope& scope, std::string_view name) {
    if (const auto found = scope.locals.find(name); found != scope.locals.end())
      return found->second;
    const std::uint32_t outer =
        scope.outer == nullptr ? Expression::global : lookUp(*scope.outer, name);
    if (outer == Expression::global) return outer;
    localsOf(*scope.outer)[outer].shared = true;
    const std::uint32_t inner = addLocal(scope, {.name = name, .shared = true, .inherited = true});
    script_.routines[scope.routine].captures.push_back({outer, inner});
    return inner;
  }

  void declareLocal(Expression& variable, Scope& scope) {
    const auto found = scope.locals.find(variable.text);
    const bool own = found != scope.locals.end() && !localsOf(scope)[found->second].inherited;
    variable.binding = own ? found->second : addLocal(scope, {variable.text});
    declaredAt_.try_emplace(variable.text, variable.span);
  }

  void resolveOperands(Statement& statement, Scope& scope) {
    const bool isLocal =
        (statement.kind == Kind::Local || statement.loopsOnLocal) && !statement.operands.empty();
    // The value of `LOCAL x = $x` is still the x outside.
    std::span<Expression> operands = std::span(statement.operands).subspan(isLocal ? 1 : 0);
    forEachExpression(operands, [&](Expression& part) {
      if (part.kind != Expression::Kind::Variable) return;
      part.binding = lookUp(scope, part.text);
      if (part.binding != Expression::global) return;
      if (declares(statement, part)) {
        setGlobals_.insert(part.text);
      } else if (!setGlobals_.contains(part.text)) {
        earlyReads_.emplace_back(&part, scope.routine);
      }
    });
    if (isLocal) declareLocal(statement.operands[0], scope);
  }

  void resolveRoutine(Statement& definition, Scope& around) {
    definition.routine = static_cast<std::uint32_t>(script_.routines.size());
    script_.routines.push_back({.definition = &definition});
    Scope scope{definition.routine, definition.kind == Kind::Function ? nullptr : &around};
    if (definition.isHook()) addLocal(scope, {"event"});
    if (definition.kind == Kind::Derive && !definition.broken) derivations_.push_back(&definition);
    if (definition.kind == Kind::Hold) addLocal(scope, {"(holding)"});
    for (std::size_t index = 1;
         definition.kind == Kind::Function && index < definition.operands.size(); ++index) {
      Expression& parameter = definition.operands[index];
      if (scope.locals.contains(parameter.text) && !definition.broken) {
        out_.error(parameter.span, "there are two parameters named {}", parameter.text);
      }
      declareLocal(parameter, scope);
    }
    script_.routines[definition.routine].parameterCount =
        static_cast<std::uint32_t>(localsOf(scope).size());
    if (definition.kind == Kind::Hold) resolveOperands(definition, scope);
    resolveBlock(definition.body, scope);
  }

  void resolveBlock(std::vector<Statement>& statements, Scope& scope) {
    for (Statement& statement : statements) {
      if (statement.kind != Kind::Function && statement.kind != Kind::Hold)
        resolveOperands(statement, scope);
      if (statement.isRoutine()) {
        resolveRoutine(statement, scope);
      } else {
        resolveBlock(statement.body, scope);
      }
      resolveBlock(statement.clauses, scope);
    }
  }

  // They become the formula's parameters, so that a loop which goes on can't change its meaning.
  void freezeVariables(Statement& derivation) {
    Scope scope{derivation.routine, nullptr};
    std::vector<Expression> outside;
    std::span<Expression> formula = std::span(derivation.operands).subspan(1);
    forEachExpression(formula, [&](Expression& part) {
      if (part.kind != Expression::Kind::Variable) return;
      if (!scope.locals.contains(part.text)) {
        outside.push_back(part);
        addLocal(scope, {part.text});
      }
      part.binding = scope.locals[part.text];
    });
    script_.routines[derivation.routine].parameterCount =
        static_cast<std::uint32_t>(outside.size());
    derivation.operands.insert(derivation.operands.end(), outside.begin(), outside.end());
  }

  // PI and its like aren't reserved: they count only where no variable has the name.
  bool becomeConstant(Expression& read) const {
    const vm::BuiltinConstant* constant = builtins_.findConstant(read.text);
    if (constant == nullptr || out_.sources().text(read.span).starts_with('$')) return false;
    read.kind = Expression::Kind::Number;
    read.number = constant->value;
    return true;
  }

  void reportNeverSet(const Expression& read, std::uint32_t routine) {
    // An operator may yet set it.
    const bool mayCome = script_.form == Script::Form::Live ||
                         (script_.form == Script::Form::Statement && routine != 0);
    auto error = out_.add(mayCome ? Severity::Warning : Severity::Error, read.span,
                          fmt::format("nothing sets the variable {}", read.text));
    if (const auto local = declaredAt_.find(read.text); local != declaredAt_.end()) {
      error.note(local->second,
                 "this one is local: it is known only from here to the end of its function, branch "
                 "or hook");
      return;
    }
    Suggester suggester(read.text);
    for (const Routine::Local& local : script_.routines[routine].locals)
      suggester.consider(local.name);
    for (const std::string_view name : setGlobals_) suggester.consider(name);
    std::string hint = suggester.hint("$");
    if (hint.empty() && builtins_.findConstant(read.text) != nullptr) {
      hint = fmt::format("the constant is written without $: {}", read.text);
    } else if (hint.empty() && builtins_.find(read.text)) {
      hint = fmt::format("to call the builtin, write {}()", read.text);
    } else if (hint.empty() && !out_.sources().text(read.span).starts_with('$')) {
      hint = fmt::format("if this is text, write \"{}\"", read.text);
    }
    error.hint(std::move(hint));
  }

  Script& script_;
  const vm::Builtins& builtins_;
  Diagnostics& out_;
  std::vector<Statement*> derivations_;
  std::unordered_set<std::string_view> setGlobals_;
  std::unordered_map<std::string_view, Span> declaredAt_;
  // Reads of globals that no earlier line sets, each with its routine.
  std::vector<std::pair<Expression*, std::uint32_t>> earlyReads_;
};

}  // namespace

void resolveVariables(Script& script, const vm::Builtins& builtins, Diagnostics& out) {
  Resolver(script, builtins, out).run();
}

}  // namespace tactus::compiler::seq
