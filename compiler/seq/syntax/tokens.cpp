#include "compiler/seq/syntax/tokens.hpp"

#include <algorithm>

#include "base/limits.hpp"
#include "base/scpi/node_command.hpp"
#include "base/text/strings.hpp"

namespace tactus::compiler::seq {
namespace {

// `:…`, or `NODE:…`. A name with a space after its colon is a mistake such as Python's `else:`.
bool isCommand(std::string_view line) {
  if (line.starts_with(':')) return true;
  const auto parts = splitNodeCommand(line);
  return parts && !parts->command.empty() && !isSpace(parts->command.front());
}

// How many more [ and { than ] and } there are.
int openBrackets(std::span<const Token> tokens) {
  int open = 0;
  for (const Token& token : tokens) {
    if (token.type == Lexer::OPEN_SQUARE || token.type == Lexer::OPEN_BRACE ||
        token.type == Lexer::OPEN_FILL)
      ++open;
    if (token.type == Lexer::CLOSE_SQUARE || token.type == Lexer::CLOSE_BRACE) --open;
  }
  return open;
}

// Tells a forgotten bracket from a list that goes on. Keywords can also be keys and variables, but
// then punctuation follows, or comes before.
bool beginsStatement(const Token& previous, std::span<const Token> line) {
  if (line.empty()) return false;
  if (line[0].type == Lexer::COLON) return true;
  if (!line[0].isKeyword()) return false;
  if (line.size() == 1) return previous.type != Lexer::COMMA && !previous.opens();
  return line[1].isName() || line[1].type == Lexer::NUMBER || line[1].type == Lexer::QUOTE ||
         line[1].type == Lexer::OPEN_ROUND;
}

}  // namespace

bool Token::opens() const {
  return type == Lexer::OPEN_ROUND || type == Lexer::OPEN_SQUARE || type == Lexer::OPEN_BRACE ||
         type == Lexer::OPEN_FILL || type == Lexer::QUOTE;
}

bool Token::closes() const {
  return type == Lexer::CLOSE_ROUND || type == Lexer::CLOSE_SQUARE || type == Lexer::CLOSE_BRACE ||
         type == Lexer::END_QUOTE;
}

const Token* unclosedIn(std::span<const Token> tokens) {
  std::size_t closed = 0;
  for (std::size_t index = tokens.size(); index-- > 0;) {
    if (tokens[index].closes()) ++closed;
    if (tokens[index].opens() && closed-- == 0) return &tokens[index];
  }
  return nullptr;
}

Tokenizer::Tokenizer() : lexer_(&stream_) { lexer_.removeErrorListeners(); }

void Tokenizer::append(const SourceFile& file, std::string_view text, bool isCommand,
                       Tokens& tokens) {
  const auto add = [&](std::size_t type, std::string_view part) {
    tokens.push_back({type, file.spanOf(part), part});
  };
  forEachToken(lexer_, stream_, text, add,
               isCommand ? std::size_t{Lexer::COMMAND} : std::size_t{Lexer::DEFAULT_MODE});
}

Tokens Tokenizer::statement(const SourceFile& file, std::size_t& line, bool& tooLong) {
  Tokens tokens;
  std::size_t bytes = 0;
  int open = 0;
  do {
    const std::string_view text = trim(file.line(line));
    const std::size_t before = tokens.size();
    const bool command = before == 0 && isCommand(text);
    bytes += text.size();
    tooLong = bytes > limits::statementBytes;
    const bool cut = text.size() > limits::statementBytes;
    append(file, cut ? text.substr(0, utf8::offsetOf(text, 80)) : text, command, tokens);

    const auto added = std::span<const Token>(tokens).subspan(before);
    if (before > 0 && beginsStatement(tokens[before - 1], added)) {
      tokens.resize(before);
      break;
    }
    ++line;
    open += openBrackets(added);
    const bool inText =
        command || lexer_.mode != Lexer::DEFAULT_MODE ||
        std::count(lexer_.modeStack.begin(), lexer_.modeStack.end(), Lexer::STRING) > 0;
    if (inText) break;
    // The rest of a statement that is too long is read only to find its end.
    if (tooLong && before > 0) tokens.resize(before);
  } while (open > 0 && line <= file.lineCount());
  return tokens;
}

}  // namespace tactus::compiler::seq
