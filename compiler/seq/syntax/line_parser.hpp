// Parses one statement at a time, and drops each parse tree at once: ANTLR needs gigabytes for a
// large file parsed whole.
#pragma once

#include <memory>
#include <optional>

#include "base/diagnostics/diagnostics.hpp"
#include "compiler/seq/syntax/syntax.hpp"

namespace tactus::compiler::seq {

class LineParser {
 public:
  explicit LineParser(TextPool& texts);
  ~LineParser();
  LineParser(const LineParser&) = delete;
  LineParser& operator=(const LineParser&) = delete;

  // The statement that starts on `line`, without a body; nothing for a blank line or a comment.
  // Moves `line` on past it. A line with an error is reported, and comes back as broken.
  std::optional<Statement> statement(const SourceFile& file, std::size_t& line, Diagnostics& out);

  // Each of the file's statements, until `take` says no.
  template <typename Take>
  void statements(const SourceFile& file, Diagnostics& out, const Take& take) {
    for (std::size_t line = 1; line <= file.lineCount();) {
      std::optional<Statement> next = statement(file, line, out);
      if (next && !take(std::move(*next))) return;
    }
  }
  // Whether the file ends inside a [ or { that a further line could go on with.
  bool endsInBrackets(const SourceFile& file);

  // The file's one line as an expression, if that is what it is.
  std::optional<Expression> expression(const SourceFile& file, Diagnostics& out);

 private:
  struct Antlr;
  std::unique_ptr<Antlr> antlr_;
  TextPool& texts_;
};

}  // namespace tactus::compiler::seq
