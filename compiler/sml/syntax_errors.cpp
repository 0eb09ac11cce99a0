#include "compiler/sml/syntax_errors.hpp"

#include <algorithm>
#include <array>

#include "base/limits.hpp"
#include "base/text/lookalikes.hpp"
#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"
#include "base/text/suggest.hpp"

namespace tactus::compiler::sml {
namespace {

using Kind = Statement::Kind;

struct Form {
  std::string_view word;
  Kind kind;
  std::string_view example;
};

constexpr auto forms = std::to_array<Form>({
    {"class:", Kind::Class, "class: NAME, with /associated if it mirrors a device"},
    {"object:", Kind::Object, "object: NAME, or object: NAME is_of_class CLASS"},
    {"objectset:", Kind::Set, "objectset: NAME {A, B}, or objectset: NAME union {SET1, SET2}"},
    {"parameters:", Kind::Parameters, "parameters: int N = 0, string MODE"},
    {"state:", Kind::State, "state: NAME /initial_state"},
    {"action:", Kind::Action, "action: NAME(int N = 0)"},
    {"function:", Kind::Function, "function: NAME(int N = 0)"},
    {"subobject:", Kind::Subobject, "subobject: NAME"},
    {"include:", Kind::Include, "include: \"file.fsm\""},
    {"node:", Kind::Node, "node: NAME[1..4] is_of_class CLASS, with its children in { }"},
    {"majority:", Kind::Majority, "majority: TYPE in_state ERROR /error=5%"},
    {"when", Kind::When, "when ( condition ) move_to STATE, or do ACTION, or stay_in_state"},
    {"after", Kind::After, "after 30s move_to STATE, or do ACTION"},
    {"do", Kind::Do, "do ACTION(P = 1) OBJECT, or do ACTION all_in SET"},
    {"move_to", Kind::MoveTo, "move_to STATE"},
    {"terminate_action", Kind::MoveTo, "terminate_action/state=STATE"},
    {"if", Kind::If, "if ( condition ) then, alone on its line"},
    {"else", Kind::Clause, "else, or else if ( condition ) then"},
    {"elseif", Kind::Clause, "else if ( condition ) then"},
    {"endif", Kind::EndIf, "endif"},
    {"end", Kind::EndIf, "end if"},
    {"wait", Kind::Wait, "wait ( OBJECT, all_in SET )"},
    {"wait_for", Kind::WaitFor, "wait_for, then when lines, then end_wait_for"},
    {"end_wait_for", Kind::EndWaitFor, "end_wait_for"},
    {"sleep", Kind::Sleep, "sleep 5, or sleep $(PARAMETER)"},
    {"set", Kind::Assign, "set P = A, or set P = A + B with one operator at most"},
    {"insert", Kind::Insert, "insert OBJECT in SET"},
    {"remove", Kind::Remove, "remove OBJECT from SET"},
    {"remove_all", Kind::RemoveAll, "remove_all from SET"},
    {"create_object", Kind::Create, "create_object $(PARAMETER) of_class CLASS"},
    {"destroy_object", Kind::Destroy, "destroy_object $(PARAMETER)"},
    {"call", Kind::Call, "call FUNCTION(P = 1)"},
    {"report", Kind::Report, "report(INFO, \"text\" + P)"},
});

constexpr std::array innerWords = {
    "in_state", "not_in_state",  "any_in",   "all_in",    "is_of_class", "of_class",
    "move_to",  "stay_in_state", "then",     "empty",     "not_empty",   "from",
    "union",    "more_than",     "at_least", "less_than", "at_most"};

// The form that the first word begins, or the one that it was meant to begin.
const Form* formOf(const Token& first) {
  Suggester suggester(replaceAll(first.text, " ", ""));
  for (const Form& form : forms) suggester.consider(form.word);
  const auto* found = std::find_if(forms.begin(), forms.end(),
                                   [&](const Form& form) { return form.word == suggester.best(); });
  return found == forms.end() ? nullptr : found;
}

const Token* unclosedIn(std::span<const Token> tokens) {
  std::vector<const Token*> open;
  for (const Token& token : tokens) {
    if (token.type == Lexer::OPEN_ROUND || token.type == Lexer::OPEN_BRACE ||
        token.type == Lexer::INDIRECT)
      open.push_back(&token);
    if ((token.type == Lexer::CLOSE_ROUND || token.type == Lexer::CLOSE_BRACE) && !open.empty())
      open.pop_back();
  }
  return open.empty() ? nullptr : open.back();
}

void explainCharacter(const Token& token, Diagnostics& out) {
  if (const auto lookalike = explainLookalike(utf8::decode(token.text))) {
    out.error(token.span, "{}", lookalike->message).hint(lookalike->hint);
  } else if (token.text == "\"") {
    out.error(token.span, "this text has no closing quote on its line")
        .hint("it must be a straight quote: \"");
  } else {
    out.error(token.span, "the character {} has no meaning here", quote(token.text));
  }
}

void explainStart(std::span<const Token> tokens, Diagnostics& out) {
  const Token& first = tokens[0];
  const Form* form = formOf(first);
  std::string hint = form == nullptr ? "" : fmt::format("did you mean {}?", form->word);
  if (equalIgnoringCase(first.text, "for"))
    hint = "the for loop of SMI++ 58 isn't supported; do ACTION all_in SET commands each member";
  if (first.type == Lexer::DOT)
    hint = "the macros of SMI++ aren't supported; load their output, or use node: with a range";
  out.error(first.span, "no statement starts with {}", abbreviate(first.text))
      .hint(std::move(hint));
}

std::string hintAt(std::span<const Token> tokens, std::size_t stuck) {
  const Token& token = tokens[stuck];
  const Token& previous = tokens[stuck - 1];
  // A misspelt word is taken for a name, so the parser may stop only at the token after it.
  for (const Token* suspect : {&token, &previous}) {
    if (std::string near = didYouMean(suspect->text, innerWords);
        suspect->type == Lexer::NAME && !near.empty())
      return near;
  }
  if (token.type == Lexer::ASSIGN && (tokens[0].type == Lexer::WHEN || tokens[0].type == Lexer::IF))
    return "to compare, write ==";
  if (token.type == Lexer::NUMBER && previous.type == Lexer::COMMA &&
      previous.span.end == token.span.begin)
    return "is this a decimal comma?";
  if (token.type == Lexer::COMMA && previous.type == Lexer::NUMBER && stuck + 1 < tokens.size() &&
      tokens[stuck + 1].type == Lexer::NUMBER) {
    return "is this a decimal comma?";
  }
  return token.type == Lexer::NUMBER && previous.isHead() ? "a name can't start with a digit" : "";
}

}  // namespace

bool checkDepth(std::span<const Token> tokens, Diagnostics& out) {
  std::size_t depth = 0;
  std::size_t operators = 0;
  for (const Token& token : tokens) {
    depth += token.type == Lexer::OPEN_ROUND ? 1 : 0;
    depth -= token.type == Lexer::CLOSE_ROUND && depth > 0 ? 1 : 0;
    operators += token.type >= Lexer::AND && token.type <= Lexer::NOT ? 1 : 0;
    if (depth > limits::nesting) {
      out.error(token.span, "brackets are nested deeper than the limit of {}", limits::nesting);
    } else if (operators > limits::operatorChain) {
      out.error(token.span, "this condition has more operators than the limit of {}",
                limits::operatorChain);
    } else {
      continue;
    }
    return false;
  }
  return true;
}

void explainSyntaxError(std::span<const Token> tokens, std::span<const std::string_view> comments,
                        std::size_t stuck, Diagnostics& out) {
  const bool atEnd = stuck >= tokens.size();
  if (!atEnd && tokens[stuck].type == Lexer::UNKNOWN) return explainCharacter(tokens[stuck], out);
  if (stuck == 0) return explainStart(tokens, out);
  const Span end{tokens.back().span.end, tokens.back().span.end};
  if (std::any_of(comments.begin(), comments.end(),
                  [](std::string_view comment) { return comment.starts_with("!="); })) {
    out.error(end, "! starts a comment, so SML has no !=").hint("write <>");
    return;
  }
  const Form* form = formOf(tokens[0]);
  std::string hint = atEnd ? "" : hintAt(tokens, stuck);
  const Token* opener = unclosedIn(tokens);
  if (hint.empty() && opener != nullptr && tokens[0].type != Lexer::NODE_HEAD) {
    out.error(opener->span, "this {} is never closed", opener->text);
    return;
  }
  if (hint.empty() && form != nullptr) hint = fmt::format("the form is: {}", form->example);
  (atEnd ? out.error(end, "this statement ends too early")
         : out.error(tokens[stuck].span, "{} can't stand here", abbreviate(tokens[stuck].text)))
      .hint(std::move(hint));
}

Statement salvage(std::span<const Token> tokens) {
  const Form* form = formOf(tokens[0]);
  Statement statement{.kind = form == nullptr ? Kind::Unknown : form->kind,
                      .broken = true,
                      .opensBlock = tokens.back().type == Lexer::OPEN_BRACE,
                      .span = tokens.front().span.through(tokens.back().span)};
  // A whole `if` on one line opens no block.
  if (statement.kind == Kind::If && tokens.size() > 2 &&
      (tokens.back().type == Lexer::ENDIF || tokens.back().type == Lexer::IF)) {
    statement.kind = Kind::Unknown;
  }
  return statement;
}

}  // namespace tactus::compiler::sml
