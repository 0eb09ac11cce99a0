#include "compiler/seq/checks/passes.hpp"
#include "vm/builtins/builtins.hpp"
#include "vm/bytecode/model.hpp"
#include "vm/bytecode/names.hpp"

namespace tactus::compiler::seq {
namespace {

class ObjectChecker {
 public:
  ObjectChecker(const vm::Builtins& builtins, const vm::fsm::Model& model, Diagnostics& out)
      : builtins_(builtins), model_(model), out_(out) {}

  // A script that catches the error may be finding out whether the object is there.
  void check(const std::vector<Statement>& statements, Severity severity) {
    for (const Statement& statement : statements) {
      const bool isHook = statement.kind == Statement::Kind::On &&
                          statement.topic == vm::Topic::State && !statement.broken;
      if (isHook && statement.operands[0].text.find('*') == std::string_view::npos)
        checkName(statement.operands[0], severity);
      forEachExpression(statement.operands, [&](const Expression& call) {
        if (call.kind == Expression::Kind::BuiltinCall && builtins_[call.binding].takesObject &&
            !call.operands.empty()) {
          checkName(call.operands[0], severity);
        }
      });
      check(statement.body,
            statement.clause(Statement::Kind::Catch) != nullptr ? Severity::Warning : severity);
      check(statement.clauses, severity);
    }
  }

 private:
  void checkName(const Expression& name, Severity severity) {
    if (name.kind != Expression::Kind::Text || out_.full()) return;
    const std::size_t meanings = vm::fsm::findDeclared(model_, name.text).size();
    if (meanings == 1 || (meanings == 0 && model_.createsObjects)) return;
    vm::fsm::NameProblem problem = vm::fsm::explainName(model_, name.text);
    out_.add(severity, name.span, std::move(problem.message)).hint(std::move(problem.hint));
  }

  const vm::Builtins& builtins_;
  const vm::fsm::Model& model_;
  Diagnostics& out_;
};

}  // namespace

void checkObjects(const Script& script, const vm::Builtins& builtins, const vm::fsm::Model& model,
                  Diagnostics& out) {
  ObjectChecker(builtins, model, out).check(script.main, Severity::Error);
}

}  // namespace tactus::compiler::seq
