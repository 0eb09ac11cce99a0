#include <algorithm>
#include <map>

#include "base/text/strings.hpp"
#include "base/text/suggest.hpp"
#include "compiler/seq/checks/passes.hpp"
#include "compiler/seq/syntax/keywords.hpp"
#include "vm/builtins/builtins.hpp"

namespace tactus::compiler::seq {
namespace {

class CallResolver {
 public:
  CallResolver(const Script& script, const vm::Builtins& builtins, Diagnostics& out)
      : script_(script), builtins_(builtins), out_(out) {}

  void define(const Statement& function) {
    const Expression& name = function.operands[0];
    const auto [first, isNew] = functions_.try_emplace(name.text, &function);
    if (isNew) return;
    out_.error(name.span, "the function {} is defined twice", name.text)
        .note(first->second->operands[0].span, "the first definition is here");
  }

  void inherit(const CallResolver& outer) {
    functions_.insert(outer.functions_.begin(), outer.functions_.end());
  }

  // A script's own function comes before a builtin, so that new builtins break no script.
  void resolve(Expression& call, bool resultUsed) {
    if (const auto found = functions_.find(call.text); found != functions_.end()) {
      bindFunction(call, *found->second);
    } else if (bindOutside(call)) {
      return;
    } else if (const auto builtin = builtins_.find(call.text)) {
      bindBuiltin(call, *builtin, resultUsed);
    } else if (!out_.full()) {
      reportUnknown(call);
    }
  }

 private:
  void bindFunction(Expression& call, const Statement& function) {
    call.binding = function.routine;
    const std::size_t wanted = function.operands.size() - 1;
    if (function.broken || call.operands.size() == wanted) return;
    wrongCount(call, counted(wanted, "argument")).note(function.span, "it is defined here");
  }

  bool bindOutside(Expression& call) {
    const auto& known = script_.outsideFunctions;
    const auto found =
        std::find_if(known.begin(), known.end(),
                     [&call](const OutsideFunction& one) { return one.name == call.text; });
    if (found == known.end()) return false;
    call.binding = static_cast<std::uint32_t>(script_.routines.size() + (found - known.begin()));
    if (call.operands.size() != found->parameterCount)
      wrongCount(call, counted(found->parameterCount, "argument"));
    return true;
  }

  void bindBuiltin(Expression& call, std::uint32_t index, bool resultUsed) {
    const vm::Builtin& builtin = builtins_[index];
    call.kind = Expression::Kind::BuiltinCall;
    call.binding = index;
    const std::size_t given = call.operands.size();
    if (given < builtin.fewestArguments || given > builtin.mostArguments) {
      const bool tooFew = given < builtin.fewestArguments;
      const char* bound = tooFew ? "at least " : "at most ";
      wrongCount(call,
                 (builtin.fewestArguments == builtin.mostArguments ? "" : bound) +
                     counted(tooFew ? builtin.fewestArguments : builtin.mostArguments, "argument"))
          .hint(fmt::format("the form is: {}", builtin.signature));
    } else if (resultUsed && !builtin.givesValue) {
      out_.error(call.span, "{} gives no value", builtin.name).hint("call it on a line of its own");
    }
  }

  Diagnostics::Builder wrongCount(const Expression& call, const std::string& wanted) {
    return out_.error(call.span, "{} takes {}, but gets {}", call.text, wanted,
                      call.operands.size());
  }

  void reportUnknown(const Expression& call) {
    Suggester suggester(call.text);
    for (const auto& [name, definition] : functions_) suggester.consider(name);
    for (const OutsideFunction& other : script_.outsideFunctions) suggester.consider(other.name);
    for (const vm::Builtin& builtin : builtins_.all()) {
      if (builtin.topic != vm::Builtins::statements) suggester.consider(builtin.name);
    }
    for (const Keyword& keyword : keywords()) suggester.consider(keyword.word);
    const Span name{call.span.begin,
                    call.span.begin + static_cast<std::uint32_t>(call.text.size())};
    out_.error(name, "there is no function {}", call.text).hint(suggester.hint());
  }

  const Script& script_;
  const vm::Builtins& builtins_;
  Diagnostics& out_;
  std::map<std::string_view, const Statement*> functions_;
};

}  // namespace

void resolveCalls(Script& script, const vm::Builtins& builtins, Diagnostics& out) {
  CallResolver shared(script, builtins, out);
  const auto define = [&out](CallResolver& resolver, std::span<Statement> statements) {
    forEachStatement(statements, [&](const Statement& statement) {
      if (statement.kind == Statement::Kind::Function && !statement.operands.empty())
        resolver.define(statement);
      // Instruction::n counts the arguments of a call.
      const bool passesOperands =
          statement.kind == Statement::Kind::Function || statement.kind == Statement::Kind::Print;
      if (passesOperands && statement.operands.size() > vm::Builtins::mostArguments) {
        out.error(statement.span, "this line has more than the limit of {} arguments",
                  vm::Builtins::mostArguments);
      }
    });
  };
  const auto resolve = [](CallResolver& resolver, std::span<Statement> statements) {
    forEachStatement(statements, [&](Statement& statement) {
      forEachExpression(statement.operands, [&](Expression& part) {
        if (part.kind != Expression::Kind::Call) return;
        const bool standsAlone =
            statement.kind == Statement::Kind::Call || statement.kind == Statement::Kind::Show;
        resolver.resolve(part, !standsAlone || &part != statement.operands.data());
      });
    });
  };
  for (Statement& statement : script.main) {
    if (statement.kind != Statement::Kind::Device) define(shared, {&statement, 1});
  }
  for (Statement& statement : script.main) {
    if (statement.kind != Statement::Kind::Device) {
      resolve(shared, {&statement, 1});
      continue;
    }
    // A device's functions are known only inside it, where they come before the others.
    CallResolver own(script, builtins, out);
    define(own, statement.body);
    own.inherit(shared);
    resolve(own, statement.body);
  }
}

}  // namespace tactus::compiler::seq
