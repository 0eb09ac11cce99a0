#include "compiler/sml/tree_builder.hpp"

#include <array>
#include <utility>

#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"
#include "base/time/durations.hpp"
#include "compiler/parsing/parse_tree.hpp"

namespace tactus::compiler::sml {
namespace {

using Kind = Statement::Kind;
using Context = antlr4::ParserRuleContext;
using Quantifier = vm::fsm::StateTest::Quantifier;

template <typename Part>
Part* partOf(antlr4::tree::ParseTree* tree) {
  return static_cast<Part*>(tree);
}

std::optional<vm::fsm::Type> typeNamed(std::string_view name) {
  for (const vm::fsm::Type type :
       {vm::fsm::Type::Int, vm::fsm::Type::Float, vm::fsm::Type::String}) {
    if (equalIgnoringCase(name, vm::fsm::nameOf(type)) ||
        equalIgnoringCase(name, vm::fsm::nameOf(type).substr(0, 1)))
      return type;
  }
  return std::nullopt;
}

std::string unescape(std::string_view written) {
  std::string text;
  for (std::size_t at = 0; at < written.size(); ++at) {
    const bool escaped = written[at] == '\\';
    const char c = written[at += escaped ? 1 : 0];
    const std::size_t letter = escaped ? std::string_view("nrt").find(c) : std::string_view::npos;
    text += letter == std::string_view::npos ? c : "\n\r\t"[letter];
  }
  return text;
}

class Builder {
 public:
  Builder(std::span<const Token> tokens, Diagnostics& out) : tokens_(tokens), out_(out) {}

  Statement build(Parser::StatementContext* line) {
    Statement result{.kind = kindOf(line), .span = spanOf(line)};
    addParts(line, result);
    if (result.kind == Kind::Include)
      result.name = {unescape(tokens_[1].text.substr(1, tokens_[1].text.size() - 2)),
                     tokens_[1].span};
    if (result.kind == Kind::Class || result.kind == Kind::Majority)
      result.name = std::exchange(result.className, {});
    if (result.kind == Kind::Node) result.opensBlock = tokens_.back().type == Lexer::OPEN_BRACE;
    if (auto* assignment = as<Parser::AssignLineContext>(line);
        assignment != nullptr && assignment->op != nullptr) {
      result.calculation =
          static_cast<vm::fsm::Calculation>(assignment->op->getType() - Lexer::PLUS);
    }
    if (tokens_[0].type == Lexer::TERMINATE_ACTION &&
        !equalIgnoringCase(tokens_[2].text, "state")) {
      out_.error(tokens_[2].span, "expected /state= here");
    }
    return result;
  }

 private:
  [[nodiscard]] const Token& token(const antlr4::Token* from) const {
    return tokens_[from->getTokenIndex()];
  }
  [[nodiscard]] Span spanOf(const Context* context) const {
    return token(context->start).span.through(token(context->stop).span);
  }
  [[nodiscard]] std::span<const Token> tokensOf(const Context* context) const {
    return tokens_.first(context->stop->getTokenIndex() + 1)
        .subspan(context->start->getTokenIndex());
  }

  [[nodiscard]] Kind kindOf(Parser::StatementContext* line) const {
    switch (tokens_[0].type) {
        // clang-format off
      case Lexer::CLASS_HEAD:       return Kind::Class;
      case Lexer::OBJECT_HEAD:      return as<Parser::ObjectLineContext>(line) != nullptr ? Kind::Object : Kind::Instance;
      case Lexer::OBJECTSET_HEAD:   return partOf<Parser::SetLineContext>(line)->UNION() != nullptr ? Kind::Union : Kind::Set;
      case Lexer::PARAMETERS_HEAD:  return Kind::Parameters;
      case Lexer::STATE_HEAD:       return Kind::State;
      case Lexer::ACTION_HEAD:      return Kind::Action;
      case Lexer::FUNCTION_HEAD:    return Kind::Function;
      case Lexer::SUBOBJECT_HEAD:   return Kind::Subobject;
      case Lexer::INCLUDE_HEAD:     return Kind::Include;
      case Lexer::NODE_HEAD:        return Kind::Node;
      case Lexer::MAJORITY_HEAD:    return Kind::Majority;
      case Lexer::CLOSE_BRACE:      return Kind::EndNode;
      case Lexer::WHEN:             return Kind::When;
      case Lexer::AFTER:            return Kind::After;
      case Lexer::DO:               return Kind::Do;
      case Lexer::MOVE_TO:
      case Lexer::TERMINATE_ACTION: return Kind::MoveTo;
      case Lexer::IF:               return Kind::If;
      case Lexer::ELSE:
      case Lexer::ELSEIF:           return Kind::Clause;
      case Lexer::END:
      case Lexer::ENDIF:            return Kind::EndIf;
      case Lexer::WAIT:             return Kind::Wait;
      case Lexer::WAIT_FOR:         return Kind::WaitFor;
      case Lexer::END_WAIT_FOR:     return Kind::EndWaitFor;
      case Lexer::SLEEP:            return Kind::Sleep;
      case Lexer::SET:              return Kind::Assign;
      case Lexer::INSERT:           return Kind::Insert;
      case Lexer::REMOVE:           return Kind::Remove;
      case Lexer::REMOVE_ALL:       return Kind::RemoveAll;
      case Lexer::CREATE_OBJECT:    return Kind::Create;
      case Lexer::DESTROY_OBJECT:   return Kind::Destroy;
      case Lexer::CALL:             return Kind::Call;
      default:                      return Kind::Report;
        // clang-format on
    }
  }

  // Each rule of the grammar goes to one field of the statement, whatever its kind.
  void addParts(Context* context, Statement& result) {
    for (antlr4::tree::ParseTree* tree : context->children) {
      if (isTerminal(tree)) continue;
      auto* part = partOf<Context>(tree);
      switch (part->getRuleIndex()) {
          // clang-format off
        case Parser::RuleClassName:  addClassName(part, result); break;
        case Parser::RuleAttribute:  result.attributes.push_back(attribute(partOf<Parser::AttributeContext>(part))); break;
        case Parser::RuleParameter:  result.parameters.push_back(parameter(partOf<Parser::ParameterContext>(part))); break;
        case Parser::RuleOperand:    result.operands.push_back(operand(partOf<Parser::OperandContext>(part))); break;
        case Parser::RuleCondition:  result.condition.push_back(condition(partOf<Parser::ConditionContext>(part))); break;
        case Parser::RuleTarget:     result.targets.push_back(target(part, Target::Kind::Object)); break;
        case Parser::RuleDuration:   result.seconds = duration(part); break;
        case Parser::RuleResponse:   result.body.push_back(response(part)); break;
        case Parser::RuleReference:  addReference(part, result); break;
        case Parser::RuleMembers:
        case Parser::RuleStates:     result.names = namesIn(part); break;
        case Parser::RuleArgument:   result.names.push_back(name(partOf<Context>(part->children[0])));
                                     result.operands.push_back(operand(partOf<Parser::OperandContext>(part->children[2]))); break;
        case Parser::RuleArguments:
        case Parser::RuleParameters: addParts(part, result); break;
        default:                     result.name = name(part);
          // clang-format on
      }
    }
  }

  // A name, a path, a node's pattern or a $(PARAMETER).
  [[nodiscard]] Name name(const Context* context) const {
    const auto parts = tokensOf(context);
    if (parts[0].type == Lexer::INDIRECT) return {toUpper(parts[1].text), spanOf(context), true};
    Name result{.span = spanOf(context)};
    for (const Token& part : parts) {
      const bool spaced = &part != parts.data() && (&part)[-1].span.end != part.span.begin;
      if (spaced && context->getRuleIndex() == Parser::RuleNodeName)
        out_.error(part.span, "a node's name can't hold a space");
      result.text += toUpper(part.text);
    }
    constexpr std::string_view oldSpelling = "&VAL_OF_";
    result.indirect = result.text.starts_with(oldSpelling);
    if (result.indirect) result.text.erase(0, oldSpelling.size());
    return result;
  }

  [[nodiscard]] std::vector<Name> namesIn(const Context* list) const {
    std::vector<Name> names;
    for (antlr4::tree::ParseTree* tree : list->children) {
      if (!isTerminal(tree)) names.push_back(name(partOf<Context>(tree)));
    }
    return names;
  }

  // The type in $FWPART_$TOP$Rack_CLASS is Rack.
  void addClassName(const Context* context, Statement& result) const {
    const Token& last = token(context->stop);
    result.className = {toUpper(last.text), spanOf(context)};
    if (last.type != Lexer::PLACEHOLDER) return;
    std::string& type = result.className.text;
    type.erase(0, type.starts_with("$ASS_") ? 5 : 1);
    if (type.ends_with("_CLASS")) type.resize(type.size() - 6);
    result.isJcopType = true;
  }

  void addReference(const Context* context, Statement& result) const {
    if (result.kind == Kind::MoveTo || result.kind == Kind::Create) {
      result.name = name(context);
    } else if (result.kind == Kind::Sleep) {
      result.operands.push_back({.span = spanOf(context), .parameter = name(context)});
    } else {
      const bool isSet = result.kind == Kind::RemoveAll || !result.targets.empty();
      result.targets.push_back({isSet ? Target::Kind::Set : Target::Kind::Object, name(context)});
    }
  }

  [[nodiscard]] Target target(const Context* context, Target::Kind plain) const {
    const Token& first = token(context->start);
    const Token& last = token(context->stop);
    if (last.type == Lexer::PLACEHOLDER) {
      return {first.type == Lexer::COMPANION ? Target::Kind::Companion : Target::Kind::Children,
              {toUpper(last.text.substr(1)), spanOf(context)},
              equalIgnoringCase(first.text, "$ANY")};
    }
    const bool quantified = first.type == Lexer::ANY_IN || first.type == Lexer::ALL_IN;
    return {quantified ? Target::Kind::Set : plain, name(partOf<Context>(context->children.back())),
            first.type == Lexer::ANY_IN};
  }

  [[nodiscard]] Statement response(const Context* context) const {
    Statement result{.span = spanOf(context)};
    const std::size_t word = token(context->start).type;
    if (word == Lexer::DO || word == Lexer::MOVE_TO) {
      result.kind = word == Lexer::DO ? Kind::Do : Kind::MoveTo;
    } else {
      result.kind = word == Lexer::CONTINUE ? Kind::Continue : Kind::Stay;
    }
    if (context->children.size() > 1) result.name = name(partOf<Context>(context->children[1]));
    return result;
  }

  [[nodiscard]] double number(const Token& written) const {
    const double value = parseDecimal(written.text).value_or(NAN);
    if (std::isfinite(value)) return value;
    out_.error(written.span, "{} is not a number", abbreviate(written.text));
    return 0;
  }

  [[nodiscard]] double duration(const Context* context) const {
    const std::string_view written = out_.sources().text(spanOf(context));
    const double seconds = parseDuration(written).value_or(NAN);
    if (isDuration(seconds)) return seconds;
    out_.error(spanOf(context), "{} is not a duration", abbreviate(written))
        .hint("write seconds, or a unit as in 500ms or 2min");
    return 0;
  }

  [[nodiscard]] vm::fsm::Threshold amount(const Context* context) const {
    const vm::fsm::Threshold result{number(token(context->start)),
                                    token(context->stop).type == Lexer::PERCENT};
    if (result.isPercent && result.amount > 100)
      out_.error(spanOf(context), "a share can't be more than 100%");
    return result;
  }

  [[nodiscard]] Attribute attribute(Parser::AttributeContext* context) const {
    return {name(context->name()),
            context->amount() == nullptr ? std::nullopt : std::optional(amount(context->amount()))};
  }

  [[nodiscard]] Operand constant(const Context* context) const {
    const Token& last = token(context->stop);
    Operand result{.span = spanOf(context)};
    if (last.type == Lexer::STRING) {
      result.constant = unescape(last.text.substr(1, last.text.size() - 2));
      return result;
    }
    result.constant = token(context->start).type == Lexer::MINUS ? 0 - number(last) : number(last);
    result.constantType = last.text.find_first_of(".eE") == std::string_view::npos
                              ? vm::fsm::Type::Int
                              : vm::fsm::Type::Float;
    return result;
  }

  [[nodiscard]] ParameterSyntax parameter(Parser::ParameterContext* context) const {
    ParameterSyntax result{name(context->name())};
    if (context->TYPE() != nullptr)
      result.type = typeNamed(token(context->start).text).value_or(result.type);
    if (context->constant() != nullptr) result.initial = constant(context->constant());
    return result;
  }

  [[nodiscard]] Operand operand(Parser::OperandContext* context) const {
    Operand result = context->constant() != nullptr ? constant(context->constant()) : Operand();
    result.span = spanOf(context);
    if (context->indirect() != nullptr) result.parameter = name(context->indirect());
    if (context->owner != nullptr)
      (context->member != nullptr ? result.owner : result.parameter) = name(context->owner);
    if (context->member != nullptr) result.parameter = name(context->member);
    if (context->cast == nullptr) return result;
    result.cast = typeNamed(token(context->cast->start).text);
    if (!result.cast) out_.error(spanOf(context->cast), "a cast is (int), (float) or (string)");
    return result;
  }

  [[nodiscard]] Condition condition(Parser::ConditionContext* context) const {
    if (auto* group = as<Parser::GroupContext>(context)) return condition(group->inner);
    Condition result{.span = spanOf(context)};
    if (auto* negation = as<Parser::NegationContext>(context)) {
      result.kind = Condition::Kind::Not;
      result.parts.push_back(condition(negation->inner));
    } else if (auto* junction = as<Parser::JunctionContext>(context)) {
      result.kind =
          junction->op->getType() == Lexer::AND ? Condition::Kind::And : Condition::Kind::Or;
      result.parts.push_back(condition(junction->left));
      result.parts.push_back(condition(junction->right));
    } else if (auto* comparison = as<Parser::ComparisonContext>(context)) {
      constexpr std::array<std::string_view, 6> signs = {"==", "<>", "<", "<=", ">", ">="};
      result.kind = Condition::Kind::Comparison;
      result.comparison = static_cast<vm::fsm::Comparison>(
          std::find(signs.begin(), signs.end(), token(comparison->op).text) - signs.begin());
      result.operands = {operand(comparison->operand(0)), operand(comparison->operand(1))};
    } else {
      addTest(context, result);
    }
    return result;
  }

  void addTest(Parser::ConditionContext* context, Condition& result) const {
    if (auto* empty = as<Parser::EmptyTestContext>(context)) {
      result.target = target(empty->collection(), Target::Kind::Set);
      result.quantifier = Quantifier::Empty;
      result.inverted = empty->NOT_EMPTY() != nullptr;
      return;
    }
    const auto* states = partOf<Context>(context->children.back());
    result.states = namesIn(states);
    result.inverted = tokens_[states->start->getTokenIndex() - 1].type == Lexer::NOT_IN_STATE;
    if (auto* share = as<Parser::ShareTestContext>(context)) {
      constexpr std::array<std::string_view, 4> words = {"MORE_THAN", "AT_LEAST", "LESS_THAN",
                                                         "AT_MOST"};
      const auto position =
          std::find(words.begin(), words.end(), toUpper(token(share->start).text)) - words.begin();
      result.target = target(share->collection(), Target::Kind::Set);
      result.quantifier =
          static_cast<Quantifier>(static_cast<int>(Quantifier::MoreThan) + position);
      result.threshold = amount(share->amount());
    } else {
      result.target = target(partOf<Context>(context->children[0]), Target::Kind::Object);
      result.quantifier = result.target.any || result.target.kind == Target::Kind::Object
                              ? Quantifier::Any
                              : Quantifier::All;
    }
  }

  std::span<const Token> tokens_;
  Diagnostics& out_;
};

}  // namespace

Statement buildStatement(Parser::StatementContext* line, std::span<const Token> tokens,
                         Diagnostics& out) {
  return Builder(tokens, out).build(line);
}

}  // namespace tactus::compiler::sml
