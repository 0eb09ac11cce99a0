#include <algorithm>
#include <map>

#include "base/text/suggest.hpp"
#include "compiler/seq/checks/passes.hpp"
#include "compiler/seq/syntax/blocks.hpp"
#include "compiler/seq/syntax/keywords.hpp"

namespace tactus::compiler::seq {
namespace {

using Kind = Statement::Kind;
// The blocks around a line, outermost first, within its routine.
using Path = std::vector<const Statement*>;

struct Located {
  const Statement* statement;
  Path path;
};

// Entering these at their first line sets something up.
bool mustBeEnteredAtTop(const Statement* block) {
  return block->kind == Kind::ForEach || block->kind == Kind::Try || block->kind == Kind::Catch ||
         block->kind == Kind::Finally;
}

class JumpChecker {
 public:
  JumpChecker(const Script& script, const Statement* routine, Diagnostics& out)
      : script_(script), routine_(routine), out_(out) {}

  void run() {
    walk(routine_ == nullptr ? script_.main : routine_->body);
    for (const Located& jump : gotos_) checkGoto(jump);
  }

 private:
  void walk(const std::vector<Statement>& statements) {
    for (const Statement& statement : statements) {
      if (statement.isRoutine()) continue;
      visit(statement);
      path_.push_back(&statement);
      walk(statement.body);
      path_.pop_back();
      walk(statement.clauses);
    }
  }

  void visit(const Statement& statement) {
    if (statement.kind == Kind::Label && !statement.operands.empty()) addLabel(statement);
    if (statement.broken) return;
    if (statement.kind == Kind::Goto) gotos_.push_back({&statement, path_});
    if (statement.kind == Kind::Return) checkReturn(statement);
    if (statement.kind == Kind::Break || statement.kind == Kind::Continue) checkLoopExit(statement);
  }

  void addLabel(const Statement& label) {
    const Expression& name = label.operands[0];
    const auto [first, isNew] = labels_.try_emplace(name.text, Located{&label, path_});
    if (isNew) return;
    out_.error(name.span, "the label \"{}\" is defined twice", name.text)
        .note(first->second.statement->span, "the first one is here");
  }

  void checkReturn(const Statement& exit) {
    if (routine_ == nullptr || routine_->kind == Kind::Branch) {
      out_.error(exit.span, "RETURN {}",
                 routine_ == nullptr ? "is only for functions and hooks" : "can't leave a BRANCH");
    } else if (routine_->kind != Kind::Function && !exit.operands.empty()) {
      out_.error(exit.span, "a hook can't return a value").hint("RETURN alone ends this pass");
    } else {
      checkLeaving(exit, path_, 0);
    }
  }

  void checkLoopExit(const Statement& exit) {
    const auto loop = std::find_if(path_.rbegin(), path_.rend(),
                                   [](const Statement* block) { return isLoop(block->kind); });
    if (loop != path_.rend()) {
      checkLeaving(exit, path_, path_.rend() - loop);
      return;
    }
    auto error =
        out_.error(exit.span, "{} is not inside a FOR or WHILE loop", keywordOf(exit.kind));
    if (routine_ != nullptr) {
      error.note(routine_->span,
                 fmt::format("it can't reach out of this {}", keywordOf(routine_->kind)));
    }
  }

  // Leaving a FINALLY block would drop the error or the Ctrl-C that led to it.
  void checkLeaving(const Statement& exit, const Path& path, std::size_t blocksKept) {
    for (const Statement* block : std::span(path).subspan(blocksKept)) {
      if (block->kind != Kind::Finally) continue;
      out_.error(exit.span, "{} can't leave a FINALLY block", keywordOf(exit.kind))
          .hint("that would hide the error or the signal that led here")
          .note(block->span, "the block starts here");
      return;
    }
  }

  void checkGoto(const Located& jump) {
    const Expression& name = jump.statement->operands[0];
    const auto label = labels_.find(name.text);
    if (label == labels_.end()) {
      if (!out_.full()) reportUnknownLabel(name);
      return;
    }
    const Path& target = label->second.path;
    const auto entered =
        std::mismatch(target.begin(), target.end(), jump.path.begin(), jump.path.end()).first;
    if (const auto closed = std::find_if(entered, target.end(), mustBeEnteredAtTop);
        closed != target.end()) {
      out_.error(jump.statement->span, "GOTO can't jump into a {} block",
                 (*closed)->kind == Kind::ForEach ? "FOR … IN" : keywordOf((*closed)->kind))
          .note((*closed)->span, "the label is inside this one");
      return;
    }
    checkLeaving(*jump.statement, jump.path, entered - target.begin());
  }

  void reportUnknownLabel(const Expression& name) {
    auto error = out_.error(name.span, "there is no label \"{}\" here", name.text);
    Suggester suggester(name.text);
    for (const auto& [known, label] : labels_) suggester.consider(known);
    if (!suggester.best().empty())
      error.hint(fmt::format("did you mean \"{}\"?", suggester.best()));
    forEachStatement(script_.main, [&](const Statement& other) {
      if (other.kind == Kind::Label && !other.operands.empty() &&
          other.operands[0].text == name.text) {
        error.note(
            other.span,
            "GOTO can't reach this one: it never enters or leaves a function, branch or hook");
      }
    });
  }

  const Script& script_;
  const Statement* routine_;
  Diagnostics& out_;
  Path path_;
  std::map<std::string_view, Located> labels_;
  std::vector<Located> gotos_;
};

}  // namespace

void checkJumps(const Script& script, Diagnostics& out) {
  for (const Routine& routine : script.routines) JumpChecker(script, routine.definition, out).run();
}

}  // namespace tactus::compiler::seq
