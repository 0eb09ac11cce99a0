#include "compiler/live/parsed.hpp"

#include <utility>

namespace tactus::compiler::live {

seq::Statement Parsed::lend() const {
  if (spare.empty()) return statement;
  return {.kind = statement.kind, .span = statement.span, .operands = std::exchange(spare, {})};
}

// Undoes what the passes have written into the expressions.
void Parsed::giveBack(seq::Statement& used) const {
  using Kind = seq::Expression::Kind;
  if (used.kind != statement.kind || used.kind == seq::Statement::Kind::Param || statement.broken)
    return;
  seq::forEachExpression(used.operands, [](seq::Expression& part) {
    part.binding = seq::Expression::global;
    if (part.kind == Kind::Number && !part.text.empty()) part.kind = Kind::Variable;
    if (part.kind != Kind::BuiltinCall) return;
    part.kind = Kind::Call;
    if (!part.operands.empty() && part.operands[0].kind == Kind::Command)
      part.operands[0].kind = Kind::Fill;
  });
  spare = std::move(used.operands);
}

}  // namespace tactus::compiler::live
