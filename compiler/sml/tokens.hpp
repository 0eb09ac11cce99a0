// Cuts an SML file into statements. A line that begins with no keyword continues the one before.
#pragma once

#include <SmlLexer.h>

#include <deque>
#include <optional>
#include <vector>

#include "base/diagnostics/source.hpp"
#include "compiler/parsing/line_stream.hpp"

namespace tactus::compiler::sml {

using Lexer = grammar::SmlLexer;

struct Token {
  [[nodiscard]] bool isHead() const { return type <= Lexer::MAJORITY_HEAD; }
  [[nodiscard]] bool isKeyword() const { return type >= Lexer::WHEN && type <= Lexer::REPORT; }
  [[nodiscard]] bool isName() const {
    return (type >= Lexer::WHEN && type <= Lexer::TYPE) || type == Lexer::NAME;
  }

  std::size_t type;
  Span span;
  std::string_view text;
  bool startsLine = false;
};

using Tokens = std::vector<Token>;

struct RawStatement {
  Tokens tokens;
  std::vector<std::string_view> comments;  // on its lines, and up to the next statement
};

class StatementReader {
 public:
  StatementReader();
  void open(const SourceFile& file);
  // Throws InputError at a line that is too long.
  std::optional<RawStatement> next();

 private:
  void readLine();
  void lex(std::string_view text);
  [[nodiscard]] static bool endsBefore(const Tokens& statement, const Token& next);

  LineStream stream_;
  Lexer lexer_;
  const SourceFile* file_ = nullptr;
  std::size_t line_ = 0;
  std::deque<Token> ahead_;
  bool inList_ = false;
};

}  // namespace tactus::compiler::sml
