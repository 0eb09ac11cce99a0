// Nests SML statements. Nothing closes a declaration: it ends where the next of its rank begins.
#pragma once

#include <vector>

#include "base/diagnostics/diagnostics.hpp"
#include "compiler/sml/syntax.hpp"

namespace tactus::compiler::sml {

class Structure {
 public:
  explicit Structure(Diagnostics& out) : out_(out) {}

  // Throws InputError if blocks are nested too deeply.
  void add(Statement statement);
  File finish();

 private:
  using Kind = Statement::Kind;

  [[nodiscard]] bool innermostIs(Kind kind) const {
    return !open_.empty() && open_.back().kind == kind;
  }
  void open(Statement statement);
  void append(Statement statement);
  void close();
  // Closes blocks until one of these kinds is the innermost. Reports the statement if none is open.
  bool enter(std::initializer_list<Kind> parents, const Statement& statement, const char* where);
  void abandonInnermost();
  void addRule(Statement rule);
  void addInstruction(Statement instruction);

  Diagnostics& out_;
  File file_;
  std::vector<Statement> open_;
  bool lost_ = false;  // after a misplaced statement, those that belong to it aren't reported too
};

}  // namespace tactus::compiler::sml
