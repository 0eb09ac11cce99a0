// Turns ANTLR's parse tree of one line into our syntax tree.
#pragma once

#include <SeqParser.h>

#include "base/diagnostics/diagnostics.hpp"
#include "compiler/seq/syntax/syntax.hpp"
#include "compiler/seq/syntax/tokens.hpp"

namespace tactus::compiler::seq {

using Parser = grammar::SeqParser;

class TreeBuilder {
 public:
  TreeBuilder(const Tokens& tokens, TextPool& texts, Diagnostics& out)
      : tokens_(tokens), texts_(texts), out_(out) {}

  Statement statement(Parser::StatementContext* line);
  Expression expression(Parser::ExpressionContext* context);

 private:
  using Operands = std::vector<Expression>;

  [[nodiscard]] const Token& token(const antlr4::Token* from) const {
    return tokens_[from->getTokenIndex()];
  }
  [[nodiscard]] Span spanOf(const antlr4::ParserRuleContext* context) const;
  [[nodiscard]] Expression variable(const Token& name) const;
  Expression text(std::string content, Span span);

  Statement::Kind kindOf(Parser::StatementContext* line);
  void readTopic(Statement& hook);
  void addParts(antlr4::ParserRuleContext* context, Operands& operands);
  void addAssignment(Parser::AssignmentContext* context, Operands& operands);
  void addLoopHead(Parser::LoopHeadContext* context, Operands& operands);
  void addWaitLimits(Parser::WaitLineContext* context, Operands& operands);

  Expression primary(Parser::PrimaryContext* context);
  Expression binary(Parser::BinaryContext* context);
  Expression unary(Parser::UnaryContext* context);
  Expression group(Parser::GroupContext* context);
  Expression map(Parser::MapValueContext* context);
  Expression call(Parser::CallContext* context);
  Expression select(Expression container, Parser::SelectorContext* selector);
  Expression key(const Token& name);
  Expression pieces(antlr4::ParserRuleContext* context, Expression::Kind kind);
  void warnOfDecimalCommas(const Expression& list);

  const Tokens& tokens_;
  TextPool& texts_;
  Diagnostics& out_;
};

}  // namespace tactus::compiler::seq
