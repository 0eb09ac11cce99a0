#include "compiler/seq/syntax/syntax_errors.hpp"

#include <algorithm>
#include <array>

#include "base/limits.hpp"
#include "base/text/comma_hint.hpp"
#include "base/text/lookalikes.hpp"
#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"
#include "base/text/suggest.hpp"
#include "compiler/seq/syntax/keywords.hpp"

namespace tactus::compiler::seq {
namespace {

using Kind = Statement::Kind;

bool isOperator(const Token& token) {
  return (token.type >= Lexer::EQUAL && token.type <= Lexer::BAR && token.type != Lexer::ASSIGN) ||
         (token.type >= Lexer::AND && token.type <= Lexer::XOR);
}

bool isAssignment(const Tokens& tokens) {
  if (!tokens[0].isName() || tokens.size() < 2) return false;
  const std::size_t second = tokens[1].type;
  if (second == Lexer::ASSIGN) return true;
  return !tokens[0].isKeyword() && (second == Lexer::OPEN_SQUARE || second == Lexer::DOT) &&
         std::any_of(tokens.begin(), tokens.end(),
                     [](const Token& t) { return t.type == Lexer::ASSIGN; });
}

// The keyword that the line begins with, or the one that its first words were meant to be.
const Keyword* intendedKeyword(const Tokens& tokens) {
  constexpr auto foreign =
      std::to_array<std::pair<std::string_view, std::string_view>>({{"ELIF", "ELSEIF"},
                                                                    {"ELSIF", "ELSEIF"},
                                                                    {"FI", "ENDIF"},
                                                                    {"ENDFOR", "DONE"},
                                                                    {"ENDWHILE", "DONE"},
                                                                    {"ENDEVERY", "DONE"},
                                                                    {"NEXT", "DONE"},
                                                                    {"WEND", "DONE"},
                                                                    {"DEF", "FUNCTION"},
                                                                    {"EXCEPT", "CATCH"},
                                                                    {"LET", "SET"},
                                                                    {"VAR", "SET"},
                                                                    {"ECHO", "PRINT"},
                                                                    {"DELAY", "SLEEP"},
                                                                    {"IMPORT", "INCLUDE"}});
  if (isAssignment(tokens)) return findKeyword("SET");
  if (!tokens[0].isName()) return nullptr;
  std::string word = toUpper(tokens[0].text);
  if ((word == "END" || word == "ELSE") && tokens.size() > 1 && tokens[1].isKeyword() &&
      (word == "END" || tokens[1].type == Lexer::IF)) {
    word += toUpper(tokens[1].text);
  }
  for (const auto& [theirs, ours] : foreign) {
    if (word == theirs) return findKeyword(ours);
  }
  if (const Keyword* exact = findKeyword(word)) return exact;
  if (tokens[0].type != Lexer::NAME) return nullptr;
  // `wile (x)` is a keyword misspelt, but `sin(x` is a call that lacks its bracket.
  const bool looksLikeCall = tokens.size() > 1 && tokens[1].type == Lexer::OPEN_ROUND &&
                             tokens[0].span.end == tokens[1].span.begin;
  Suggester suggester(word);
  for (const Keyword& keyword : keywords()) suggester.consider(keyword.word);
  return looksLikeCall ? nullptr : findKeyword(suggester.best());
}

std::string_view closerOf(const Token& opener) {
  if (opener.type == Lexer::OPEN_ROUND) return ")";
  return opener.type == Lexer::OPEN_SQUARE ? "]" : "}";
}

// Each method recognises one kind of mistake, and says whether it has reported it.
class Explainer {
 public:
  Explainer(const Tokens& tokens, std::size_t stuck, Diagnostics& out)
      : tokens_(tokens),
        stuck_(std::min(stuck, tokens.size())),
        out_(out),
        keyword_(intendedKeyword(tokens)) {}

  void run() {
    if (!(foreignCharacter() || unclosedText() || wrongStart() || decimalComma() ||
          foreignOperator() || bracket() || missingPart())) {
      unexpected();
    }
  }

 private:
  [[nodiscard]] bool atEnd() const { return stuck_ == tokens_.size(); }
  [[nodiscard]] bool is(std::size_t index, std::size_t type) const {
    return index < tokens_.size() && tokens_[index].type == type;
  }
  [[nodiscard]] Span here() const {
    return atEnd() ? Span{tokens_.back().span.end, tokens_.back().span.end} : tokens_[stuck_].span;
  }
  [[nodiscard]] std::string form() const {
    return keyword_ == nullptr ? "" : fmt::format("the form is: {}", keyword_->form);
  }
  bool report(Span span, const std::string& message, std::string hint = {}) {
    out_.error(span, "{}", message).hint(std::move(hint));
    return true;
  }

  bool foreignCharacter() {
    const auto found = std::find_if(tokens_.begin(), tokens_.end(), [](const Token& token) {
      return token.type == Lexer::UNKNOWN;
    });
    if (found == tokens_.end() || static_cast<std::size_t>(found - tokens_.begin()) > stuck_)
      return false;
    if (const auto lookalike = explainLookalike(utf8::decode(found->text))) {
      return report(found->span, lookalike->message, lookalike->hint);
    }
    std::string hint;
    if (found->text == "'") hint = "text goes between double quotes: \"like this\"";
    if (found->text == "$") hint = "a name must follow the $ directly";
    if (found->text == "?") hint = "a command starts with its node, as in :HV:OUTPUT?";
    if (found->text == "\\") hint = "only an open [ or { continues a line";
    return report(found->span,
                  fmt::format("the character {} has no meaning here", quote(found->text)), hint);
  }

  bool unclosedText() {
    const Token* opener = unclosedIn(tokens_);
    if (opener == nullptr || opener->type != Lexer::QUOTE) return false;
    if (const Token* outer = unclosedIn({tokens_.data(), opener});
        outer != nullptr && outer->type == Lexer::OPEN_FILL) {
      return report(outer->span, "this ${ is never closed", "add a }");
    }
    const Span text = opener->span.through(tokens_.back().span);
    const std::string_view written = out_.sources().text(text);
    if (written.find("”") != std::string_view::npos ||
        written.find("“") != std::string_view::npos) {
      return report(text, "this text ends with a typographic quote", "write a straight quote: \"");
    }
    return report(text, "this text has no closing quote",
                  written.ends_with("\\\"")
                      ? R"(\" is a quote inside text; write \\ for a backslash)"
                      : "add a \" on the same line");
  }

  bool wrongStart() {
    const Token& first = tokens_[0];
    if (isAssignment(tokens_)) {
      return report(
          first.span, "an assignment starts with SET",
          fmt::format("write SET {}",
                      abbreviate(out_.sources().text(first.span.through(tokens_.back().span)))));
    }
    if (keyword_ != nullptr && equalIgnoringCase(keyword_->word, first.text)) return false;
    if (is(0, Lexer::COMMAND_TEXT) ||
        (keyword_ == nullptr && first.isName() && is(1, Lexer::OPEN_ROUND)))
      return false;
    if (is(0, Lexer::SLASH) || is(0, Lexer::PERCENT) || is(0, Lexer::SEMICOLON)) {
      return report(first.span, fmt::format("a line can't start with {}", first.text),
                    "comments start with #");
    }
    if (keyword_ != nullptr) {
      const bool twoWords =
          is(0, Lexer::ELSE) || (equalIgnoringCase(first.text, "END") && tokens_.size() > 1);
      const Span words = twoWords ? first.span.through(tokens_[1].span) : first.span;
      return report(words, fmt::format("{} is not a statement", out_.sources().text(words)),
                    fmt::format("did you mean {}?", keyword_->word));
    }
    std::string hint =
        "a line is a statement such as SET, a call such as f(), or a command such as :HV:OUTPUT ON";
    if (equalIgnoringCase(first.text, "END"))
      hint = "blocks end with ENDIF, DONE, ENDFUNCTION, ENDTRY or ENDPARALLEL";
    if (equalIgnoringCase(first.text, "RESUME"))
      hint = "RESUME is for the operator: a paused script can't reach it";
    return report(first.span, fmt::format("{} is not a statement", abbreviate(first.text)), hint);
  }

  bool decimalComma() {
    if (stuck_ == 0 || !is(stuck_, Lexer::COMMA) || !is(stuck_ - 1, Lexer::NUMBER) ||
        !is(stuck_ + 1, Lexer::NUMBER)) {
      return false;
    }
    std::size_t last = stuck_ + 1;
    while (is(last + 1, Lexer::COMMA) && is(last + 2, Lexer::NUMBER) &&
           tokens_[last + 2].span.begin == tokens_[last].span.end + 1)
      last += 2;
    const Span number = tokens_[stuck_ - 1].span.through(tokens_[last].span);
    const std::string_view written = out_.sources().text(number);
    if (!isDecimalComma(written, written.find(','))) return false;
    return report(number, fmt::format("{} {}", written, commaProblem(written)), commaHint(written));
  }

  bool foreignOperator() {
    constexpr auto foreign = std::to_array<std::pair<std::string_view, std::string_view>>(
        {{"<>", "write !="},
         {"=<", "write <="},
         {"=>", "write >="},
         {"**", "write ^"},
         {"===", "write =="},
         {":=", "write ="},
         {"//", "comments start with #"},
         {"/*", "comments start with #"},
         {"+=", "write x = $x + …"},
         {"-=", "write x = $x - …"},
         {"*=", "write x = $x * …"},
         {"/=", "write x = $x / …"},
         {"++", "write i = $i + 1"},
         {"--", "write i = $i - 1"}});
    for (std::size_t first = stuck_ > 0 ? stuck_ - 1 : 0;
         first <= stuck_ && first + 1 < tokens_.size(); ++first) {
      const Span pair = tokens_[first].span.through(tokens_[first + 1].span);
      for (const auto& [spelling, hint] : foreign) {
        if (out_.sources().text(pair) == spelling) {
          return report(pair, fmt::format("there is no operator {}", spelling), std::string(hint));
        }
      }
    }
    if (is(stuck_, Lexer::ASSIGN) && stuck_ > 1 && !is(stuck_ - 1, Lexer::ASSIGN) &&
        !is(0, Lexer::FUNCTION)) {
      return report(here(), "= sets a variable, and can't stand here", "to compare, write ==");
    }
    if (is(stuck_, Lexer::SEMICOLON) && !is(0, Lexer::FOR)) {
      return report(here(), "a statement doesn't end with ;", "write one statement on each line");
    }
    return false;
  }

  bool bracket() {
    const Token* opener = unclosedIn({tokens_.data(), stuck_});
    if (!atEnd() && tokens_[stuck_].closes()) {
      if (opener == nullptr)
        return report(here(), fmt::format("this {} closes nothing", tokens_[stuck_].text));
      if (closerOf(*opener) == tokens_[stuck_].text || opener->type == Lexer::QUOTE) return false;
      out_.error(here(), "expected {} here, not {}", closerOf(*opener), tokens_[stuck_].text)
          .note(opener->span, fmt::format("to close this {}", opener->text));
      return true;
    }
    if (opener == nullptr || !(atEnd() || is(stuck_, Lexer::THEN))) return false;
    const bool wraps = atEnd() && opener->type == Lexer::OPEN_ROUND && is(stuck_ - 1, Lexer::COMMA);
    return report(opener->span, fmt::format("this {} is never closed", opener->text),
                  wraps ? "only an open [ or { continues a line"
                        : fmt::format("add a {}", closerOf(*opener)));
  }

  bool missingPart() {
    if (stuck_ == 0) return false;
    const Token& previous = tokens_[stuck_ - 1];
    const bool needsValue = isOperator(previous) || previous.type == Lexer::ASSIGN ||
                            previous.type == Lexer::COMMA || previous.type == Lexer::OPEN_FILL;
    const bool conditional = is(0, Lexer::IF) || is(0, Lexer::ELSEIF);
    if (needsValue && !is(0, Lexer::FUNCTION)) {
      return report(here(), fmt::format("a value is missing after {}", previous.text));
    }
    if (conditional && previous.type == Lexer::THEN) {
      return atEnd() ? report(previous.span, "a value is missing before THEN", form())
                     : report(here(), "THEN must end its line",
                              "put this on the next line, and close the block with ENDIF");
    }
    if (conditional && stuck_ > 1 &&
        (atEnd() || is(stuck_, Lexer::COLON) || is(stuck_, Lexer::DO))) {
      return report(here(), "THEN is missing after the condition", form());
    }
    if (is(0, Lexer::FUNCTION) && stuck_ == 1 && !atEnd() && tokens_[1].isKeyword()) {
      return report(here(), fmt::format("{} begins a statement, so it can't name a function",
                                        tokens_[1].text));
    }
    if (is(0, Lexer::PRINT) && is(1, Lexer::OPEN_ROUND) && is(stuck_, Lexer::COMMA)) {
      return report(here(), "PRINT takes its values without brackets", form());
    }
    return atEnd() && report(here(), "the line ends too early", form());
  }

  void unexpected() {
    const Token& token = tokens_[stuck_];
    std::string hint = form();
    const bool followsValue =
        stuck_ > 1 && !tokens_[stuck_ - 1].isKeyword() && !tokens_[stuck_ - 1].opens();
    if (followsValue && (token.type == Lexer::NUMBER || token.type == Lexer::QUOTE ||
                         token.type == Lexer::VARIABLE)) {
      hint = "is a comma or an operator missing before it?";
    }
    if (is(0, Lexer::WAIT) && token.type == Lexer::NAME) {
      constexpr std::array words = {"UNTIL", "STABLE", "TIMEOUT"};
      if (std::string near = didYouMean(token.text, words); !near.empty()) hint = std::move(near);
    }
    report(here(),
           fmt::format("{} can't stand here",
                       token.type == Lexer::QUOTE ? "text" : abbreviate(token.text)),
           hint);
  }

  const Tokens& tokens_;
  std::size_t stuck_;
  Diagnostics& out_;
  const Keyword* keyword_;
};

}  // namespace

// A tree is at most as deep as the operators of one level plus the deepest bracket inside it.
bool checkDepth(const Tokens& tokens, Diagnostics& out) {
  struct Level {
    std::size_t operators = 0;
    std::size_t deepestInner = 0;
    std::size_t deepest = 0;
  };
  if (tokens.size() <= limits::nesting) return true;
  std::vector<Level> levels(1);
  for (const Token& token : tokens) {
    if (token.closes() && levels.size() > 1) {
      const std::size_t inner = levels.back().deepest;
      levels.pop_back();
      levels.back().deepestInner = std::max(levels.back().deepestInner, inner);
    }
    Level& level = levels.back();
    if (token.type == Lexer::COMMA) level.operators = level.deepestInner = 0;
    if (isOperator(token) || token.type == Lexer::DOT || token.type == Lexer::OPEN_SQUARE)
      ++level.operators;
    level.deepest = std::max(level.deepest, level.operators + level.deepestInner);
    if (level.deepest > limits::operatorChain) {
      out.error(token.span, "this expression chains more operators than the limit of {}",
                limits::operatorChain)
          .hint("split it over several SET lines");
      return false;
    }
    if (token.opens()) levels.emplace_back();
    if (levels.size() > limits::nesting + 1) {
      out.error(token.span, "brackets are nested deeper than the limit of {}", limits::nesting);
      return false;
    }
  }
  return true;
}

void explainSyntaxError(const Tokens& tokens, std::size_t stuck, Diagnostics& out) {
  Explainer(tokens, stuck, out).run();
}

Statement salvage(const Tokens& tokens) {
  const Keyword* keyword = intendedKeyword(tokens);
  Statement statement{.kind = keyword == nullptr ? Kind::Unknown : keyword->kind,
                      .broken = true,
                      .span = tokens.front().span.through(tokens.back().span)};
  const auto then = std::find_if(tokens.begin(), tokens.end(),
                                 [](const Token& t) { return t.type == Lexer::THEN; });
  // A whole IF on one line opens no block.
  if (statement.kind == Kind::If && then != tokens.end() && then + 1 != tokens.end() &&
      (then[1].isKeyword() || then[1].type == Lexer::COLON)) {
    statement.kind = Kind::Unknown;
  }
  const bool namesSecond = !isAssignment(tokens) && statement.kind != Kind::If &&
                           statement.kind != Kind::Print && statement.kind != Kind::On &&
                           statement.kind != Kind::Derive;
  for (std::size_t index = 0; index < tokens.size(); ++index) {
    const Token& token = tokens[index];
    const bool assigned = index + 1 < tokens.size() && tokens[index + 1].type == Lexer::ASSIGN;
    const bool declared =
        index > 0 && (statement.kind == Kind::Function || (namesSecond && index <= 2));
    if ((token.isName() || token.type == Lexer::STRING_TEXT) && (assigned || declared)) {
      statement.operands.push_back(
          {.kind = Expression::Kind::Variable,
           .span = token.span,
           .text = token.text.substr(token.type == Lexer::VARIABLE ? 1 : 0)});
    }
  }
  return statement;
}

}  // namespace tactus::compiler::seq
