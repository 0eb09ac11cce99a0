#include "compiler/seq/checks/passes.hpp"
#include "compiler/seq/syntax/keywords.hpp"

namespace tactus::compiler::seq {

void checkPlacement(const Script& script, bool canPause, Diagnostics& out) {
  using Kind = Statement::Kind;
  const auto checkPause = [&](const Statement& statement) {
    if (statement.kind != Kind::Pause || canPause) return;
    out.error(statement.span, "nobody could resume this PAUSE, because the input is not a terminal")
        .hint("run the script at a terminal, where Enter resumes it");
  };
  for (const Statement& outer : script.main) {
    const auto checkInner = [&](const Statement& inner) {
      checkPause(inner);
      const bool isMethod = inner.kind == Kind::Function && outer.kind == Kind::Device;
      if (outer.unclosed || isMethod ||
          (inner.kind != Kind::Function && inner.kind != Kind::Param && inner.kind != Kind::Device))
        return;
      out.error(inner.span, "{} can't stand inside a block", keywordOf(inner.kind))
          .note(outer.span, fmt::format("move it out of this {}", keywordOf(outer.kind)));
    };
    checkPause(outer);
    forEachStatement(outer.body, checkInner);
    forEachStatement(outer.clauses, checkInner);
  }
}

}  // namespace tactus::compiler::seq
