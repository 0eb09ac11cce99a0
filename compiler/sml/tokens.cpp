#include "compiler/sml/tokens.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "base/limits.hpp"
#include "base/text/strings.hpp"

namespace tactus::compiler::sml {
namespace {

// The size of `state:` and its like at the start of a line, or 0.
std::size_t headLength(std::string_view line) {
  constexpr std::array heads = {"class",   "object", "objectset", "parameters",
                                "state",   "action", "function",  "subobject",
                                "include", "node",   "majority"};
  const std::size_t word = wordLength(line);
  const std::size_t colon = line.find_first_not_of(" \t", word);
  if (colon == std::string_view::npos || line[colon] != ':' || line.substr(colon).starts_with("::"))
    return 0;
  const auto isHead = [&](const char* head) {
    return equalIgnoringCase(line.substr(0, word), head);
  };
  return std::any_of(heads.begin(), heads.end(), isHead) ? colon + 1 : 0;
}

// More must follow it, so the next line continues the statement even if it starts with a keyword.
bool dangles(const Token& token) {
  return token.type == Lexer::COMMA || token.type == Lexer::OPEN_BRACE ||
         token.type == Lexer::OPEN_ROUND || token.type == Lexer::AND || token.type == Lexer::OR ||
         token.type == Lexer::NOT;
}

bool isResponse(const Token& token) {
  return token.type == Lexer::DO || token.type == Lexer::MOVE_TO ||
         token.type == Lexer::STAY_IN_STATE || token.type == Lexer::CONTINUE;
}

}  // namespace

StatementReader::StatementReader() : lexer_(&stream_) { lexer_.removeErrorListeners(); }

void StatementReader::open(const SourceFile& file) {
  file_ = &file;
  line_ = 0;
  ahead_.clear();
}

void StatementReader::lex(std::string_view text) {
  forEachToken(lexer_, stream_, text, [this](std::size_t type, std::string_view part) {
    ahead_.push_back({type, file_->spanOf(part), part});
  });
}

void StatementReader::readLine() {
  const std::string_view text = trim(file_->line(++line_));
  if (text.empty()) return;
  if (text.size() > limits::statementBytes) {
    throw InputError(file_->place(file_->spanOf(text)),
                     fmt::format("this line is longer than the limit of {} MiB",
                                 limits::statementBytes / limits::mebibyte));
  }
  // In a list that goes on, NODE:CH1 is a name.
  const std::size_t head = headLength(text);
  const bool isName = inList_ && head < text.size() && !isSpace(text[head]);
  if (head > 0 && !isName) lex(text.substr(0, head));
  lex(text.substr(isName ? 0 : head));
  ahead_.front().startsLine = true;
}

bool StatementReader::endsBefore(const Tokens& statement, const Token& next) {
  const std::size_t first = statement.front().type;
  // A tree's braces end statements, so that a small tree fits on one line.
  if (first == Lexer::CLOSE_BRACE) return true;
  if (first == Lexer::NODE_HEAD &&
      (statement.back().type == Lexer::OPEN_BRACE || next.type == Lexer::CLOSE_BRACE))
    return true;
  if (first == Lexer::MAJORITY_HEAD && next.type == Lexer::CLOSE_BRACE) {
    const auto has = [&statement](std::size_t type) {
      return std::any_of(statement.begin(), statement.end(),
                         [type](const Token& t) { return t.type == type; });
    };
    return !has(Lexer::OPEN_BRACE) || has(Lexer::CLOSE_BRACE);
  }
  if (next.isHead())
    return next.startsLine || next.type == Lexer::NODE_HEAD || next.type == Lexer::MAJORITY_HEAD;
  if (!next.startsLine || !next.isKeyword() || dangles(statement.back())) return false;
  const bool isRule = first == Lexer::WHEN || first == Lexer::AFTER;
  return !isRule || !isResponse(next) ||
         std::any_of(statement.begin(), statement.end(), isResponse);
}

std::optional<RawStatement> StatementReader::next() {
  RawStatement statement;
  for (;; ahead_.pop_front()) {
    const Tokens& tokens = statement.tokens;
    inList_ = !tokens.empty() && tokens.front().type != Lexer::NODE_HEAD && dangles(tokens.back());
    while (ahead_.empty() && line_ < file_->lineCount()) readLine();
    if (ahead_.empty()) break;
    const Token& token = ahead_.front();
    if (token.type == Lexer::COMMENT) {
      if (!tokens.empty()) statement.comments.push_back(token.text);
    } else if (tokens.empty() || !endsBefore(tokens, token)) {
      statement.tokens.push_back(token);
    } else {
      break;
    }
  }
  return statement.tokens.empty() ? std::nullopt : std::optional(std::move(statement));
}

}  // namespace tactus::compiler::sml
