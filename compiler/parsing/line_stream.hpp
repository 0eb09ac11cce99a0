// One line of UTF-8 for an ANTLR lexer. Unlike ANTLR's own streams it copies nothing, and its
// indices are byte offsets, which is what spans need. Letters reach the lexer in upper case.
#pragma once

#include <CharStream.h>
#include <Lexer.h>

#include <string_view>

#include "base/text/strings.hpp"
#include "base/text/utf8.hpp"

namespace tactus::compiler {

class LineStream final : public antlr4::CharStream {
 public:
  void load(std::string_view line) {
    line_ = line;
    position_ = 0;
  }

  void consume() override { position_ += utf8::validSequenceSize(line_.substr(position_)); }
  // Our lexers have no predicates, so they only ever look at the next character.
  std::size_t LA(ssize_t /*distance*/) override {
    if (position_ == line_.size()) return antlr4::IntStream::EOF;
    return isLower(line_[position_]) ? static_cast<char32_t>(toUpper(line_[position_]))
                                     : utf8::decode(line_.substr(position_));
  }
  ssize_t mark() override { return -1; }
  void release(ssize_t /*marker*/) override {}
  std::size_t index() override { return position_; }
  void seek(std::size_t position) override { position_ = position; }
  std::size_t size() override { return line_.size(); }
  [[nodiscard]] std::string getSourceName() const override { return {}; }
  // Callers cut the text of a token from the source, by its span.
  std::string getText(const antlr4::misc::Interval& /*interval*/) override { return {}; }
  [[nodiscard]] std::string toString() const override { return std::string(line_); }

 private:
  std::string_view line_;
  std::size_t position_ = 0;
};

// Calls `visit` with the type and the text of each token. The lexer must read from `stream`.
template <typename Visit>
void forEachToken(antlr4::Lexer& lexer, LineStream& stream, std::string_view line, Visit visit,
                  std::size_t mode = antlr4::Lexer::DEFAULT_MODE) {
  stream.load(line);
  lexer.reset();
  lexer.setMode(mode);
  for (auto token = lexer.nextToken(); token->getType() != antlr4::Token::EOF;
       token = lexer.nextToken()) {
    visit(token->getType(),
          line.substr(token->getStartIndex(), token->getStopIndex() + 1 - token->getStartIndex()));
  }
}

}  // namespace tactus::compiler
