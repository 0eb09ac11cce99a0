// Cuts a file into the tokens of one statement after another.
#pragma once

#include <SeqLexer.h>

#include <span>
#include <vector>

#include "base/diagnostics/source.hpp"
#include "compiler/parsing/line_stream.hpp"

namespace tactus::compiler::seq {

using Lexer = grammar::SeqLexer;

struct Token {
  std::size_t type;
  Span span;
  std::string_view text;

  [[nodiscard]] bool isKeyword() const { return type >= Lexer::ASSERT && type <= Lexer::WHILE; }
  [[nodiscard]] bool isName() const {
    return type <= Lexer::UNIT || type == Lexer::NAME || type == Lexer::VARIABLE;
  }
  [[nodiscard]] bool opens() const;
  [[nodiscard]] bool closes() const;
};

using Tokens = std::vector<Token>;

// The innermost bracket or quote that is still open at the end of the tokens, if any.
const Token* unclosedIn(std::span<const Token> tokens);

class Tokenizer {
 public:
  Tokenizer();

  // The tokens of the statement that starts on `line`, which is moved on past it. Empty for a
  // blank line or a comment. Of one that is `tooLong`, only the first tokens are given.
  Tokens statement(const SourceFile& file, std::size_t& line, bool& tooLong);

 private:
  // A stray } is the parser's to report, and must not make the lexer throw.
  class TolerantLexer final : public grammar::SeqLexer {
   public:
    using SeqLexer::SeqLexer;
    std::size_t popMode() override { return modeStack.empty() ? mode : SeqLexer::popMode(); }
  };

  void append(const SourceFile& file, std::string_view text, bool isCommand, Tokens& tokens);

  LineStream stream_;
  TolerantLexer lexer_;
};

}  // namespace tactus::compiler::seq
