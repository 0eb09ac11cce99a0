#include "compiler/seq/syntax/tree_builder.hpp"

#include <algorithm>
#include <set>
#include <utility>

#include "base/text/comma_hint.hpp"
#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"
#include "base/time/durations.hpp"
#include "compiler/parsing/parse_tree.hpp"
#include "compiler/seq/syntax/keywords.hpp"
#include "compiler/seq/syntax/literals.hpp"

namespace tactus::compiler::seq {
namespace {

using ExpressionKind = Expression::Kind;

template <typename Context>
Context* child(antlr4::ParserRuleContext* parent, std::size_t index) {
  return static_cast<Context*>(parent->children[index]);
}

Expression number(double value, Span span) {
  return {.kind = ExpressionKind::Number, .span = span, .number = value};
}

Expression composite(ExpressionKind kind, Span span, std::vector<Expression> operands) {
  const bool calls =
      kind == ExpressionKind::Call ||
      std::any_of(operands.begin(), operands.end(), [](const Expression& e) { return e.calls; });
  return {.kind = kind, .calls = calls, .span = span, .operands = std::move(operands)};
}

template <typename... Parts>
Expression operation(ExpressionKind kind, vm::Op op, Span span, Parts... parts) {
  std::vector<Expression> operands;
  operands.reserve(sizeof...(parts));
  (operands.push_back(std::move(parts)), ...);
  Expression result = composite(kind, span, std::move(operands));
  result.op = op;
  return result;
}

std::pair<ExpressionKind, vm::Op> meaningOf(std::size_t binaryOperator) {
  switch (binaryOperator) {
      // clang-format off
    case Lexer::PLUS:        return {ExpressionKind::Arithmetic, vm::Op::Add};
    case Lexer::MINUS:       return {ExpressionKind::Arithmetic, vm::Op::Subtract};
    case Lexer::STAR:        return {ExpressionKind::Arithmetic, vm::Op::Multiply};
    case Lexer::SLASH:       return {ExpressionKind::Arithmetic, vm::Op::Divide};
    case Lexer::PERCENT:     return {ExpressionKind::Arithmetic, vm::Op::Modulo};
    case Lexer::CARET:       return {ExpressionKind::Arithmetic, vm::Op::Power};
    case Lexer::AMPERSAND:   return {ExpressionKind::Arithmetic, vm::Op::BitAnd};
    case Lexer::BAR:         return {ExpressionKind::Arithmetic, vm::Op::BitOr};
    case Lexer::XOR:         return {ExpressionKind::Arithmetic, vm::Op::BitXor};
    case Lexer::SHIFT_LEFT:  return {ExpressionKind::Arithmetic, vm::Op::ShiftLeft};
    case Lexer::SHIFT_RIGHT: return {ExpressionKind::Arithmetic, vm::Op::ShiftRight};
    case Lexer::EQUAL:       return {ExpressionKind::Equal, {}};
    case Lexer::UNEQUAL:     return {ExpressionKind::Unequal, {}};
    case Lexer::LESS:        return {ExpressionKind::Less, {}};
    case Lexer::AT_MOST:     return {ExpressionKind::AtMost, {}};
    case Lexer::GREATER:     return {ExpressionKind::Greater, {}};
    case Lexer::AT_LEAST:    return {ExpressionKind::AtLeast, {}};
    case Lexer::AND:         return {ExpressionKind::And, {}};
    default:                 return {ExpressionKind::Or, {}};
      // clang-format on
  }
}

}  // namespace

Span TreeBuilder::spanOf(const antlr4::ParserRuleContext* context) const {
  return token(context->start).span.through(token(context->stop).span);
}

Expression TreeBuilder::variable(const Token& name) const {
  return {.kind = ExpressionKind::Variable,
          .span = name.span,
          .text = name.text.substr(name.type == Lexer::VARIABLE ? 1 : 0)};
}

Expression TreeBuilder::text(std::string content, Span span) {
  return {
      .kind = ExpressionKind::Text, .span = span, .text = texts_.emplace_back(std::move(content))};
}

Statement::Kind TreeBuilder::kindOf(Parser::StatementContext* line) {
  if (as<Parser::CommandLineContext>(line) != nullptr) return Statement::Kind::Command;
  if (as<Parser::CallLineContext>(line) != nullptr) return Statement::Kind::Call;
  if (as<Parser::EachLineContext>(line) != nullptr) return Statement::Kind::ForEach;
  return findKeyword(tokens_[0].text)->kind;
}

Statement TreeBuilder::statement(Parser::StatementContext* line) {
  Statement result{.kind = kindOf(line), .span = spanOf(line)};
  if (result.kind == Statement::Kind::Command) {
    result.operands.push_back(pieces(line, ExpressionKind::Command));
  } else if (auto* wait = as<Parser::WaitLineContext>(line)) {
    addWaitLimits(wait, result.operands);
  } else {
    addParts(line, result.operands);
  }
  if (auto* loop = as<Parser::EachLineContext>(line))
    result.loopsOnLocal = loop->LOCAL() != nullptr;
  if (result.kind == Statement::Kind::Hold) result.operands.resize(2);
  if (result.kind == Statement::Kind::On) readTopic(result);
  if (as<Parser::NamingLineContext>(line) != nullptr &&
      result.operands[0].kind != ExpressionKind::Text) {
    out_.error(result.operands[0].span, "{} needs a fixed name, without $", keywordOf(result.kind));
    result.broken = true;
    result.operands.clear();
  }
  return result;
}

void TreeBuilder::readTopic(Statement& hook) {
  Expression& pattern = hook.operands[0];
  std::string words = toUpper(tokens_[1].text);
  const bool isRun = words == "RUN";
  if (isRun) words += " " + toUpper(abbreviate(out_.sources().text(pattern.span)));
  const auto* found = std::find(vm::topicNames.begin(), vm::topicNames.end(), words);
  if (found == vm::topicNames.end()) {
    out_.error(tokens_[1].span, "there is no hook ON {}", words)
        .hint(fmt::format("the form is: {}", findKeyword("ON")->form));
    hook.broken = true;
    hook.operands.clear();
    return;
  }
  hook.topic = static_cast<vm::Topic>(found - vm::topicNames.begin());
  if (isRun) pattern = {.kind = ExpressionKind::Text, .span = pattern.span, .text = "*"};
}

// The operands of most statements are simply their parts, in the order written.
void TreeBuilder::addParts(antlr4::ParserRuleContext* context, Operands& operands) {
  for (antlr4::tree::ParseTree* part : context->children) {
    if (isTerminal(part)) continue;
    auto* rule = static_cast<antlr4::ParserRuleContext*>(part);
    switch (rule->getRuleIndex()) {
      case Parser::RuleExpression:
        operands.push_back(expression(static_cast<Parser::ExpressionContext*>(rule)));
        break;
      case Parser::RuleAssignment:
        addAssignment(static_cast<Parser::AssignmentContext*>(rule), operands);
        break;
      case Parser::RuleLoopHead:
        addLoopHead(static_cast<Parser::LoopHeadContext*>(rule), operands);
        break;
      case Parser::RuleString:
        operands.push_back(pieces(rule, ExpressionKind::Fill));
        break;
      case Parser::RuleCall:
        operands.push_back(call(static_cast<Parser::CallContext*>(rule)));
        break;
      default:
        operands.push_back(variable(token(rule->start)));
    }
  }
}

void TreeBuilder::addAssignment(Parser::AssignmentContext* context, Operands& operands) {
  Expression target = variable(token(context->start));
  const std::size_t last = context->children.size() - 1;
  for (std::size_t index = 1; index < last - 1; ++index) {
    target = select(std::move(target), child<Parser::SelectorContext>(context, index));
  }
  operands.reserve(operands.size() + 2);
  operands.push_back(std::move(target));
  operands.push_back(expression(child<Parser::ExpressionContext>(context, last)));
}

void TreeBuilder::addLoopHead(Parser::LoopHeadContext* context, Operands& operands) {
  while (auto* inner = context->loopHead()) context = inner;
  if (context->init != nullptr) addAssignment(context->init, operands);
  operands.resize(2);
  operands.push_back(context->test != nullptr ? expression(context->test) : Expression());
  if (context->step != nullptr) addAssignment(context->step, operands);
  operands.resize(5);
}

void TreeBuilder::addWaitLimits(Parser::WaitLineContext* context, Operands& operands) {
  operands.push_back(expression(context->expression()));
  operands.resize(3);
  for (Parser::WaitLimitContext* limit : context->waitLimit()) {
    const Token& word = token(limit->keyword);
    Expression& operand = operands[word.type == Lexer::STABLE ? 1 : 2];
    if (operand.kind != ExpressionKind::Absent)
      out_.error(word.span, "{} is given twice", word.text);
    operand = expression(limit->expression());
  }
}

Expression TreeBuilder::expression(Parser::ExpressionContext* context) {
  if (as<Parser::SimpleContext>(context) != nullptr)
    return primary(child<Parser::PrimaryContext>(context, 0));
  if (auto* both = as<Parser::BinaryContext>(context)) return binary(both);
  if (auto* one = as<Parser::UnaryContext>(context)) return unary(one);
  return select(expression(static_cast<Parser::SelectionContext*>(context)->left),
                child<Parser::SelectorContext>(context, 1));
}

Expression TreeBuilder::binary(Parser::BinaryContext* context) {
  const auto [kind, op] = meaningOf(context->op->getType());
  Expression left = expression(context->left);
  Expression result =
      operation(kind, op, spanOf(context), std::move(left), expression(context->right));
  if (result.isComparison() && result.operands[0].isComparison() && !result.operands[0].grouped) {
    out_.warning(token(context->op).span,
                 "this compares the 0 or 1 that the comparison before it gives")
        .hint("for a range, write low < $x AND $x < high");
  }
  return result;
}

Expression TreeBuilder::unary(Parser::UnaryContext* context) {
  const std::size_t type = context->op->getType();
  const Span span = spanOf(context);
  Expression operand = expression(context->right);
  if (type == Lexer::NOT) return operation(ExpressionKind::Not, {}, span, std::move(operand));
  if (operand.kind == ExpressionKind::Number)
    return number(type == Lexer::MINUS ? -operand.number : operand.number, span);
  if (type == Lexer::MINUS)
    return operation(ExpressionKind::Arithmetic, vm::Op::Negate, span, std::move(operand));
  // A plus sign changes nothing, but still refuses what isn't a number.
  return operation(ExpressionKind::Arithmetic, vm::Op::Multiply, span, std::move(operand),
                   number(1, span));
}

Expression TreeBuilder::primary(Parser::PrimaryContext* context) {
  const Span span = spanOf(context);
  if (as<Parser::VariableValueContext>(context) != nullptr) return variable(token(context->start));
  if (as<Parser::NumberContext>(context) != nullptr)
    return number(numberValue(out_.sources().text(span), span, out_), span);
  if (as<Parser::CallValueContext>(context) != nullptr)
    return call(child<Parser::CallContext>(context, 0));
  if (as<Parser::StringValueContext>(context) != nullptr)
    return pieces(child<Parser::StringContext>(context, 0), ExpressionKind::Fill);
  if (auto* brackets = as<Parser::GroupContext>(context)) return group(brackets);
  if (auto* entries = as<Parser::MapValueContext>(context)) return map(entries);
  Operands items;
  addParts(context, items);
  Expression list = composite(ExpressionKind::List, span, std::move(items));
  warnOfDecimalCommas(list);
  return list;
}

Expression TreeBuilder::group(Parser::GroupContext* context) {
  Expression inner = expression(context->inner);
  inner.grouped = true;
  const auto unit = timeUnit(token(context->stop).text);
  if (!unit || (unit->factor == 1 && unit->shift == 0)) return inner;
  const Span span = spanOf(context);
  // 0.001 isn't exact, but 1000 is.
  return unit->shift < 0 ? operation(ExpressionKind::Arithmetic, vm::Op::Divide, span,
                                     std::move(inner), number(std::pow(10, -unit->shift), span))
                         : operation(ExpressionKind::Arithmetic, vm::Op::Multiply, span,
                                     std::move(inner), number(unit->factor, span));
}

// A key is the name as written, but `$name` is the variable's value.
Expression TreeBuilder::key(const Token& name) {
  if (name.type == Lexer::VARIABLE) return variable(name);
  if (name.type == Lexer::NUMBER) return number(numberValue(name.text, name.span, out_), name.span);
  return {.kind = ExpressionKind::Text, .span = name.span, .text = name.text};
}

Expression TreeBuilder::map(Parser::MapValueContext* context) {
  Operands operands;
  std::set<std::string_view> names;
  for (Parser::EntryContext* entry : context->entry()) {
    const Token& first = token(entry->start);
    Expression name =
        first.type == Lexer::QUOTE ? pieces(entry->string(), ExpressionKind::Fill) : key(first);
    if (name.kind == ExpressionKind::Text && !names.insert(name.text).second) {
      out_.warning(name.span, "the key {} is given twice, and only the last value is kept",
                   name.text);
    }
    operands.push_back(std::move(name));
    operands.push_back(expression(child<Parser::ExpressionContext>(entry, 2)));
  }
  return composite(ExpressionKind::Map, spanOf(context), std::move(operands));
}

Expression TreeBuilder::select(Expression container, Parser::SelectorContext* selector) {
  const Span span = container.span.through(spanOf(selector));
  Expression index = token(selector->start).type == Lexer::DOT
                         ? key(token(selector->stop))
                         : expression(child<Parser::ExpressionContext>(selector, 1));
  return operation(ExpressionKind::Item, vm::Op::GetItem, span, std::move(container),
                   std::move(index));
}

Expression TreeBuilder::call(Parser::CallContext* context) {
  Operands arguments;
  arguments.reserve((context->children.size() / 2) - 1);
  for (antlr4::tree::ParseTree* part : context->children) {
    auto* argument = as<Parser::ArgumentContext>(part);
    if (argument == nullptr) continue;
    arguments.push_back(
        argument->value != nullptr
            ? expression(argument->value)
            : text("%" + std::string(token(argument->field).text), spanOf(argument)));
  }
  Expression result = composite(ExpressionKind::Call, spanOf(context), std::move(arguments));
  result.text = token(context->start).text;
  warnOfDecimalCommas(result);
  return result;
}

// In `[1,5, 2,5]` the spacing shows that some commas aren't separators.
void TreeBuilder::warnOfDecimalCommas(const Expression& list) {
  Span suspect;
  bool spaced = false;
  bool lastWasTight = false;
  for (std::size_t index = 1; index < list.operands.size(); ++index) {
    const Expression& before = list.operands[index - 1];
    const Expression& after = list.operands[index];
    const bool tight = after.span.begin == before.span.end + 1;
    // Three in a row, as in `[1,2,3, 4,5,6]`, are separated and not decimals.
    if (tight && std::exchange(lastWasTight, tight)) return;
    lastWasTight = tight;
    spaced = spaced || !tight;
    if (!tight || suspect.known() || before.kind != ExpressionKind::Number ||
        after.kind != ExpressionKind::Number)
      continue;
    const std::string_view written = out_.sources().text(before.span.through(after.span));
    if (isDecimalComma(written, written.find(',')) && written.find('.') == std::string_view::npos) {
      suspect = before.span.through(after.span);
    }
  }
  if (!spaced || !suspect.known()) return;
  const std::string_view written = out_.sources().text(suspect);
  out_.warning(suspect, "{} is two numbers; is this a decimal comma?", written)
      .hint(fmt::format("for one number, {}; for two, write {}", commaHint(written),
                        replaceAll(written, ",", ", ")));
}

// A string or a command: fixed text, with values to fill in.
Expression TreeBuilder::pieces(antlr4::ParserRuleContext* context, ExpressionKind kind) {
  Operands operands;
  std::string fixed;
  const Span span = spanOf(context);
  const auto endFixed = [&] {
    if (!fixed.empty()) operands.push_back(text(std::exchange(fixed, {}), span));
  };
  if (kind == ExpressionKind::Command) fixed = tokens_[0].text;
  for (antlr4::tree::ParseTree* part : context->children) {
    auto* piece = as<Parser::PieceContext>(part);
    if (piece == nullptr) continue;
    const Token& first = token(piece->start);
    if (first.type == Lexer::STRING_TEXT) {
      fixed += unescape(first.text);
    } else if (first.type == Lexer::COMMAND_TEXT) {
      fixed += first.text == "\\$" ? "$" : first.text;
    } else {
      endFixed();
      operands.push_back(piece->inner != nullptr ? expression(piece->inner) : variable(first));
    }
  }
  if (operands.empty()) return text(std::move(fixed), span);
  endFixed();
  return composite(kind, span, std::move(operands));
}

}  // namespace tactus::compiler::seq
