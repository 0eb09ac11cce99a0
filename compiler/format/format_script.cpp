#include <algorithm>
#include <optional>
#include <utility>

#include "base/text/strings.hpp"
#include "base/text/utf8.hpp"
#include "compiler/format/format.hpp"
#include "compiler/seq/syntax/blocks.hpp"
#include "compiler/seq/syntax/line_parser.hpp"
#include "compiler/seq/syntax/tokens.hpp"

namespace tactus::compiler {
namespace {

using seq::Lexer;
using seq::Statement;
using seq::Token;
using Kind = Statement::Kind;

// For commands and comments, which otherwise stay as they are.
std::string indented(std::string_view line, std::size_t depth) {
  return trim(line).empty() ? "" : std::string(2 * depth, ' ').append(trim(line));
}

class StatementLayout {
 public:
  StatementLayout(const SourceFile& file, const Statement& statement, const seq::Tokens& tokens)
      : file_(file), statement_(statement), tokens_(tokens) {
    for (std::size_t index = 0; index < tokens.size(); ++index)
      isKeyword_.push_back(isKeyword(index));
  }

  void write(std::size_t depth, std::vector<std::string>& lines) const {
    std::vector<Bracket> open;
    std::size_t quotes = 0;
    std::string text;
    for (std::size_t index = 0; index < tokens_.size(); ++index) {
      const Token& token = tokens_[index];
      const std::size_t line = file_.lineOf(token.span);
      text += text.empty() ? std::string(marginOf(token, open, depth), ' ')
                           : std::string(quotes > 0 ? writtenGap(index) : gap(index));
      const bool isRaised = quotes == 0 && isKeyword_[index] && !isQuoted(index);
      text += isRaised ? toUpper(token.text) : std::string(token.text);
      const bool endsLine =
          index + 1 == tokens_.size() || file_.lineOf(tokens_[index + 1].span) != line;
      const std::size_t margin = text.find_first_not_of(' ');
      if (token.opens()) open.push_back({margin, endsLine ? margin + 2 : utf8::length(text)});
      if (token.closes()) open.pop_back();
      quotes += token.type == Lexer::QUOTE ? 1 : 0;
      quotes -= token.type == Lexer::END_QUOTE ? 1 : 0;
      if (!endsLine) continue;
      const std::string_view whole = file_.line(line);
      lines[line - 1] =
          withComment(std::exchange(text, {}), whole, trim({token.text.end(), whole.end()}));
    }
  }

 private:
  // Where further lines begin: under the first item, if that follows the bracket.
  struct Bracket {
    std::size_t outside;
    std::size_t inside;
  };

  static std::size_t marginOf(const Token& first, const std::vector<Bracket>& open,
                              std::size_t depth) {
    if (open.empty()) return 2 * depth;
    return first.closes() ? open.back().outside : open.back().inside;
  }

  // A failed ASSERT quotes its own text, so that is part of the bytecode.
  [[nodiscard]] bool isQuoted(std::size_t index) const {
    return statement_.kind == Kind::Assert && index > 0;
  }

  // The same words can be variables and keys.
  [[nodiscard]] bool isKeyword(std::size_t index) const {
    const Token& token = tokens_[index];
    if (token.type >= Lexer::AND && token.type <= Lexer::XOR)
      return tokens_[index - 1].type != Lexer::DOT &&
             (index + 1 == tokens_.size() || tokens_[index + 1].type != Lexer::COLON);
    if (statement_.kind == Kind::On && index == 1) return true;
    return token.type < Lexer::UNIT && std::none_of(
                                           statement_.operands.begin(), statement_.operands.end(),
                                           [&token](const auto& operand) {
                                             return operand.kind != seq::Expression::Kind::Absent &&
                                                    operand.span.begin <= token.span.begin &&
                                                    token.span.end <= operand.span.end;
                                           });
  }

  [[nodiscard]] bool endsValue(std::size_t index) const {
    const Token& token = tokens_[index];
    const bool isWord = token.type <= Lexer::NUMBER;
    return token.closes() || (isWord && !isKeyword_[index]);
  }

  [[nodiscard]] std::string_view writtenGap(std::size_t index) const {
    return {tokens_[index - 1].text.end(), tokens_[index].text.begin()};
  }

  [[nodiscard]] bool touches(std::size_t index) const {
    const Token& before = tokens_[index - 1];
    const std::size_t type = tokens_[index].type;
    const bool isSign = before.type == Lexer::MINUS || before.type == Lexer::PLUS ||
                        before.type == Lexer::PERCENT || before.text == "!";
    if (before.opens() || before.type == Lexer::DOT || (isSign && !endsValue(index - 2)))
      return true;
    if (type == Lexer::OPEN_ROUND || type == Lexer::OPEN_SQUARE) return endsValue(index - 1);
    return tokens_[index].closes() || type == Lexer::COMMA || type == Lexer::SEMICOLON ||
           type == Lexer::COLON || type == Lexer::DOT;
  }

  [[nodiscard]] std::string_view gap(std::size_t index) const {
    const std::string_view written = writtenGap(index);
    const Token& before = tokens_[index - 1];
    const Token& token = tokens_[index];
    const bool isOptional = token.type == Lexer::CARET || before.type == Lexer::CARET ||
                            (token.type == Lexer::UNIT && endsValue(index - 1));
    // Closing these gaps would make other tokens, or a command.
    const bool separates = (token.type == Lexer::DOT && before.type == Lexer::NUMBER) ||
                           (before.text == "!" && token.text.starts_with('='));
    if (isQuoted(index - 1)) return written;
    if (isOptional || separates) return written.empty() ? "" : " ";
    if (touches(index)) return "";
    // The columns of a table stay.
    const bool isTable = file_.lineOf(tokens_.front().span) != file_.lineOf(tokens_.back().span);
    const bool isColumn = before.type == Lexer::COMMA || before.type == Lexer::COLON;
    return isTable && isColumn && written.starts_with("  ") ? written : " ";
  }

  const SourceFile& file_;
  const Statement& statement_;
  const seq::Tokens& tokens_;
  std::vector<bool> isKeyword_;
};

}  // namespace

std::vector<std::string> formatScript(const SourceFile& file, Diagnostics& out) {
  seq::TextPool texts;
  seq::LineParser parser(texts);
  seq::Tokenizer tokenizer;
  std::vector<Statement> tree;
  seq::BlockAssembler blocks(tree, out);
  std::vector<std::string> lines(file.lineCount());
  std::size_t depth = 0;
  for (std::size_t line = 1; line <= file.lineCount() && !out.full();) {
    std::size_t first = line;
    std::optional<Statement> statement = parser.statement(file, line, out);
    const Kind kind = statement ? statement->kind : Kind::Unknown;
    const std::size_t own = depth - (kind >= Kind::ElseIf && depth > 0 ? 1 : 0);
    for (std::size_t each = first; each < line; ++each)
      lines[each - 1] = indented(file.line(each), own + (each > first ? 1 : 0));
    if (!statement) continue;
    if (kind == Kind::Assert && line > first + 1) {
      for (std::size_t each = first; each < line; ++each) lines[each - 1] = file.line(each);
    } else if (kind != Kind::Command && !out.hasErrors()) {
      bool tooLong = false;
      const seq::Tokens tokens = tokenizer.statement(file, first, tooLong);
      StatementLayout(file, *statement, tokens).write(own, lines);
    }
    if (seq::opensBlock(kind)) ++depth;
    if (kind >= Kind::Done) depth = own;
    if (!blocks.add(std::move(*statement))) return lines;
  }
  blocks.finish();
  return lines;
}

}  // namespace tactus::compiler
