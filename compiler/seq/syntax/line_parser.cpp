#include "compiler/seq/syntax/line_parser.hpp"

#include "base/limits.hpp"
#include "compiler/parsing/token_feed.hpp"
#include "compiler/seq/syntax/syntax_errors.hpp"
#include "compiler/seq/syntax/tree_builder.hpp"

namespace tactus::compiler::seq {

struct LineParser::Antlr {
  Tokenizer tokenizer;
  TokenFeed<Parser> feed;
};

LineParser::LineParser(TextPool& texts) : antlr_(std::make_unique<Antlr>()), texts_(texts) {}
LineParser::~LineParser() = default;

std::optional<Statement> LineParser::statement(const SourceFile& file, std::size_t& line,
                                               Diagnostics& out) {
  bool tooLong = false;
  const Tokens tokens = antlr_->tokenizer.statement(file, line, tooLong);
  if (tokens.empty()) return std::nullopt;
  if (tooLong) {
    out.error(tokens[0].span, "this statement is longer than the limit of {} MiB",
              limits::statementBytes / limits::mebibyte)
        .hint("keep long tables in a file, and read it with READ_CSV");
  } else if (checkDepth(tokens, out)) {
    if (auto* tree = antlr_->feed.parse(tokens, &Parser::line)) {
      return TreeBuilder(tokens, texts_, out).statement(tree->parsed);
    }
    explainSyntaxError(tokens, antlr_->feed.stuckAt(), out);
  }
  return salvage(tokens);
}

bool LineParser::endsInBrackets(const SourceFile& file) {
  Tokens last;
  bool tooLong = false;
  for (std::size_t line = 1; line <= file.lineCount();)
    last = antlr_->tokenizer.statement(file, line, tooLong);
  const Token* open = unclosedIn(last);
  return open != nullptr && (open->type == Lexer::OPEN_SQUARE || open->type == Lexer::OPEN_BRACE);
}

std::optional<Expression> LineParser::expression(const SourceFile& file, Diagnostics& out) {
  std::size_t line = 1;
  bool tooLong = false;
  const Tokens tokens = antlr_->tokenizer.statement(file, line, tooLong);
  if (tokens.empty() || tooLong || !checkDepth(tokens, out)) return std::nullopt;
  auto* tree = antlr_->feed.parse(tokens, &Parser::lonelyValue);
  if (tree == nullptr) return std::nullopt;
  return TreeBuilder(tokens, texts_, out).expression(tree->expression());
}

}  // namespace tactus::compiler::seq
