#include "compiler/sml/parser.hpp"

#include "compiler/parsing/token_feed.hpp"
#include "compiler/sml/structure.hpp"
#include "compiler/sml/syntax_errors.hpp"
#include "compiler/sml/tree_builder.hpp"

namespace tactus::compiler::sml {

struct FileParser::Antlr {
  // A misspelt keyword makes its line continue the statement before, which then fails there. So if
  // the statement is whole without that line, it is kept. Gives the number of tokens that it took.
  std::size_t parseOne(std::span<const Token> tokens, const RawStatement& raw, Structure& structure,
                       Diagnostics& out) {
    if (!checkDepth(tokens, out)) {
      structure.add(salvage(tokens));
      return tokens.size();
    }
    std::size_t size = tokens.size();
    auto* tree = feed.parse(tokens, &Parser::line);
    const std::size_t stuck = feed.stuckAt();
    if (tree == nullptr) {
      size = std::min(stuck, tokens.size() - 1);
      while (size > 0 && !tokens[size].startsLine) --size;
      if (size > 0) tree = feed.parse(tokens.first(size), &Parser::line);
    }
    if (tree != nullptr) {
      Statement statement = buildStatement(tree->parsed, tokens.first(size), out);
      statement.comments = raw.comments;
      structure.add(std::move(statement));
      return size;
    }
    explainSyntaxError(tokens, raw.comments, stuck, out);
    structure.add(salvage(tokens));
    return tokens.size();
  }

  StatementReader reader;
  TokenFeed<Parser> feed;
};

FileParser::FileParser() : antlr_(std::make_unique<Antlr>()) {}
FileParser::~FileParser() = default;

File FileParser::parse(const SourceFile& source, Diagnostics& out) {
  Structure structure(out);
  antlr_->reader.open(source);
  while (const auto raw = out.full() ? std::nullopt : antlr_->reader.next()) {
    for (std::span<const Token> rest = raw->tokens; !rest.empty();)
      rest = rest.subspan(antlr_->parseOne(rest, *raw, structure, out));
  }
  return structure.finish();
}

}  // namespace tactus::compiler::sml
