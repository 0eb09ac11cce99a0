// Names of SML can hold signs, so the blanks inside a line are left as they are.
#include <algorithm>

#include "base/text/strings.hpp"
#include "compiler/format/format.hpp"
#include "compiler/sml/parser.hpp"
#include "compiler/sml/tokens.hpp"

namespace tactus::compiler {
namespace {

class Depths {
 public:
  std::size_t of(const sml::Tokens& statement) {
    switch (const std::size_t type = statement[0].type) {
      case sml::Lexer::CLASS_HEAD:
      case sml::Lexer::OBJECT_HEAD:
      case sml::Lexer::OBJECTSET_HEAD:
      case sml::Lexer::INCLUDE_HEAD:
        return 0;
      case sml::Lexer::NODE_HEAD:
        return statement.back().type == sml::Lexer::OPEN_BRACE ? nodes_++ : nodes_;
      case sml::Lexer::MAJORITY_HEAD:
        return nodes_;
      case sml::Lexer::CLOSE_BRACE:
        return --nodes_;
      case sml::Lexer::ACTION_HEAD:
        inner_ = 3;
        return 2;
      case sml::Lexer::IF:
      case sml::Lexer::WAIT_FOR:
        return inner_++;
      case sml::Lexer::ELSE:
      case sml::Lexer::ELSEIF:
        return inner_ - 1;
      case sml::Lexer::END:
      case sml::Lexer::ENDIF:
      case sml::Lexer::END_WAIT_FOR:
        return --inner_;
      default:
        if (type > sml::Lexer::MAJORITY_HEAD) return inner_;
        inner_ = 2;
        return 1;
    }
  }

 private:
  std::size_t nodes_ = 0;
  std::size_t inner_ = 0;
};

std::string firstWordOf(const sml::Token& token) {
  if (!token.isHead()) return toLower(token.text);
  return toLower(token.text.substr(0, wordLength(token.text))) + ':';
}

}  // namespace

std::vector<std::string> formatMachines(const SourceFile& file, Diagnostics& out) {
  sml::FileParser().parse(file, out);
  if (out.hasErrors()) return {};
  struct Line {
    std::size_t depth = 0;
    std::string code;
    const char* end = nullptr;  // of its last token
  };
  std::vector<Line> found(file.lineCount());
  sml::StatementReader reader;
  reader.open(file);
  Depths depths;
  while (const auto statement = reader.next()) {
    const std::size_t depth = depths.of(statement->tokens);
    const sml::Token* last = nullptr;
    for (const sml::Token& token : statement->tokens) {
      Line& line = found[file.lineOf(token.span) - 1];
      if (line.end == nullptr) {
        line.depth = last == nullptr ? depth : depth + 2;
      } else {
        line.code +=
            last != nullptr && last->isHead() ? " " : std::string(line.end, token.text.begin());
      }
      line.code += last == nullptr ? firstWordOf(token) : std::string(token.text);
      line.end = token.text.data() + token.text.size();
      last = &token;
    }
  }
  // A comment on a line of its own goes with what follows it.
  std::vector<std::string> lines(found.size());
  std::size_t depth = 0;
  for (std::size_t index = found.size(); index-- > 0;) {
    const std::string_view whole = file.line(index + 1);
    const Line& line = found[index];
    if (line.end != nullptr) {
      depth = line.depth;
      lines[index] = withComment(std::string(2 * depth, ' ') + line.code, whole,
                                 trim({line.end, whole.data() + whole.size()}));
    } else if (!trim(whole).empty()) {
      lines[index] = std::string(2 * depth, ' ').append(trim(whole));
    }
  }
  return lines;
}

}  // namespace tactus::compiler
