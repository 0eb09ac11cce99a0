// Pairs up the lines that open, divide and close blocks.
#pragma once

#include <vector>

#include "base/diagnostics/diagnostics.hpp"
#include "compiler/seq/syntax/syntax.hpp"

namespace tactus::compiler::seq {

bool opensBlock(Statement::Kind kind);
bool isLoop(Statement::Kind kind);
bool isClause(Statement::Kind kind);
// The line that ends the block which this line opens, divides or ends.
Statement::Kind closerOf(Statement::Kind kind);
std::string_view openerName(Statement::Kind closer);

// For the lines of one file. Finished top-level statements are appended to `main`.
class BlockAssembler {
 public:
  BlockAssembler(std::vector<Statement>& main, Diagnostics& out) : main_(main), out_(out) {}

  // False once blocks are nested too deeply to go on.
  bool add(Statement line);
  void finish();
  [[nodiscard]] bool atTopLevel() const { return open_.empty(); }

 private:
  struct Open {
    Statement block;
    bool excused = false;  // an error has already told the user about it
  };

  std::vector<Statement>& currentBody();
  void addClause(Statement clause);
  void close(const Statement& closer);
  // Makes the block that `line` belongs to the innermost, or reports that there is none.
  bool reachBlockOf(const Statement& line);
  void reportUnclosed(const Statement* interrupter);
  void popBlock();
  [[nodiscard]] std::size_t indentOf(Span span) const;

  std::vector<Statement>& main_;
  Diagnostics& out_;
  std::vector<Open> open_;
  bool doMayFollow_ = false;
  Span overIndented_;  // the last block that was closed by a line left of its own first line
};

}  // namespace tactus::compiler::seq
