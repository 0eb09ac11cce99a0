// Runs an ANTLR parser over tokens that are already lexed, and stops at the first error.
#pragma once

#include <BailErrorStrategy.h>
#include <CommonToken.h>
#include <Exceptions.h>
#include <RecognitionException.h>
#include <TokenStream.h>
#include <atn/ParserATNSimulator.h>

#include <algorithm>
#include <deque>
#include <memory>

namespace tactus::compiler {

template <typename Parser>
class TokenFeed final : private antlr4::TokenStream {
 public:
  TokenFeed() : parser_(this) {
    parser_.removeErrorListeners();
    parser_.setErrorHandler(std::make_shared<Bail>());
    // Our grammars need no more than SLL, which is the fast mode.
    parser_.template getInterpreter<antlr4::atn::ParserATNSimulator>()->setPredictionMode(
        antlr4::atn::PredictionMode::SLL);
  }

  // The tree, which lives until the next call, or null. Its tokens hold only their type and their
  // index in `tokens`.
  template <typename Tokens, typename Context>
  Context* parse(const Tokens& tokens, Context* (Parser::*rule)()) {
    size_ = 0;
    for (const auto& token : tokens) push(token.type);
    push(antlr4::Token::EOF);
    parser_.reset();
    furthest_ = 0;
    try {
      return (parser_.*rule)();
    } catch (const antlr4::ParseCancellationException&) {
      return nullptr;
    }
  }

  // After a failure: the first token that no statement could have gone on with.
  [[nodiscard]] std::size_t stuckAt() const { return furthest_; }

 private:
  // The base class would word a message first, which is slow and never shown.
  class Bail final : public antlr4::BailErrorStrategy {
    void reportError(antlr4::Parser* /*parser*/,
                     const antlr4::RecognitionException& /*error*/) override {}
  };

  void push(std::size_t type) {
    if (size_ == pool_.size()) pool_.emplace_back(type).setTokenIndex(size_);
    pool_[size_++].setType(type);
  }

  antlr4::Token* LT(ssize_t distance) override {
    const ssize_t at = static_cast<ssize_t>(position_) + (distance > 0 ? distance - 1 : distance);
    return at < 0 ? nullptr : &pool_[std::min<std::size_t>(at, size_ - 1)];
  }
  std::size_t LA(ssize_t distance) override { return LT(distance)->getType(); }
  [[nodiscard]] antlr4::Token* get(std::size_t at) const override { return &pool_[at]; }
  void consume() override { furthest_ = std::max(furthest_, ++position_); }
  std::size_t index() override { return position_; }
  void seek(std::size_t at) override { position_ = at; }
  std::size_t size() override { return size_; }
  ssize_t mark() override { return 0; }
  void release(ssize_t /*marker*/) override {}

  // ANTLR needs these only for messages and recovery, which are ours to do.
  [[nodiscard]] antlr4::TokenSource* getTokenSource() const override { return nullptr; }
  [[nodiscard]] std::string getSourceName() const override { return {}; }
  std::string getText(const antlr4::misc::Interval& /*interval*/) override { return {}; }
  std::string getText() override { return {}; }
  std::string getText(antlr4::RuleContext* /*context*/) override { return {}; }
  std::string getText(antlr4::Token* /*start*/, antlr4::Token* /*stop*/) override { return {}; }

  mutable std::deque<antlr4::CommonToken> pool_;
  std::size_t size_ = 0;
  std::size_t position_ = 0;
  std::size_t furthest_ = 0;
  Parser parser_;
};

}  // namespace tactus::compiler
