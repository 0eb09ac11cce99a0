// From the text of a sequence to its syntax tree, which the cases write with prefix operators.
#include <map>

#include "base/text/numbers.hpp"
#include "compiler/seq/syntax/blocks.hpp"
#include "compiler/seq/syntax/line_parser.hpp"
#include "tests/unit/parser_cases.hpp"

namespace tactus::compiler::seq {
namespace {

std::string operatorOf(const Expression& expression) {
  using enum Expression::Kind;
  static const std::map<vm::Op, std::string> arithmetic = {
      {vm::Op::Add, "+"},        {vm::Op::Subtract, "-"},   {vm::Op::Multiply, "*"},
      {vm::Op::Divide, "/"},     {vm::Op::Modulo, "%"},     {vm::Op::Power, "^"},
      {vm::Op::Negate, "minus"}, {vm::Op::BitAnd, "&"},     {vm::Op::BitOr, "|"},
      {vm::Op::BitXor, "xor"},   {vm::Op::ShiftLeft, "<<"}, {vm::Op::ShiftRight, ">>"}};
  static const std::map<Expression::Kind, std::string> others = {
      {Fill, "fill"}, {Command, "command"}, {List, "list"}, {Map, "map"},   {Item, "item"},
      {Not, "not"},   {And, "and"},         {Or, "or"},     {Equal, "=="},  {Unequal, "!="},
      {Less, "<"},    {AtMost, "<="},       {Greater, ">"}, {AtLeast, ">="}};
  if (expression.kind == Call) return "call " + std::string(expression.text);
  return expression.kind == Arithmetic ? arithmetic.at(expression.op) : others.at(expression.kind);
}

std::string describe(const Expression& expression) {
  using enum Expression::Kind;
  if (expression.kind == Absent) return "_";
  if (expression.kind == Number) return formatNumber(expression.number);
  if (expression.kind == Text) return "'" + std::string(expression.text) + "'";
  if (expression.kind == Variable) return std::string(expression.text);
  std::string text = "(" + operatorOf(expression);
  for (const Expression& operand : expression.operands) text += " " + describe(operand);
  return text + ")";
}

// A statement that didn't parse has a question mark, and a body stands in braces.
std::string describe(const std::vector<Statement>& statements) {
  using enum Statement::Kind;
  static const std::map<Statement::Kind, std::string> names = {
      {Set, "set"},      {Local, "local"},     {Call, "do"},           {Command, "send"},
      {Print, "print"},  {Wait, "wait"},       {Return, "return"},     {Hold, "hold"},
      {If, "if"},        {ElseIf, "elseif"},   {Else, "else"},         {For, "for"},
      {ForEach, "each"}, {While, "while"},     {Function, "function"}, {Try, "try"},
      {Catch, "catch"},  {Finally, "finally"}, {Parallel, "parallel"}, {Branch, "branch"},
      {On, "on"}};
  std::string text;
  for (const Statement& statement : statements) {
    text += (text.empty() ? "" : "; ") + names.at(statement.kind) + (statement.broken ? "?" : "");
    for (const Expression& operand : statement.operands) text += " " + describe(operand);
    if (!statement.body.empty()) text += " {" + describe(statement.body) + "}";
    if (!statement.clauses.empty()) text += " [" + describe(statement.clauses) + "]";
  }
  return text;
}

// The messages, and then the tree.
std::string parsed(const std::string& text) {
  Sources sources;
  Diagnostics out(sources);
  TextPool texts;
  std::vector<Statement> statements;
  BlockAssembler blocks(statements, out);
  LineParser(texts).statements(sources.add("a.seq", text), out, [&blocks](Statement&& statement) {
    return blocks.add(std::move(statement));
  });
  blocks.finish();
  return placed(out.take()) + describe(statements);
}

std::string parsedValue(const std::string& text) {
  Sources sources;
  Diagnostics out(sources);
  TextPool texts;
  const auto value = LineParser(texts).expression(sources.add("a.seq", text), out);
  return placed(out.take()) + (value ? describe(*value) : "none");
}

TEST(SeqParser, ReadsNumbersAndDurations) {
  expectCases(parsedValue, {{"12", "12"},
                            {".5", "0.5"},
                            {"5.", "5"},
                            {"1.5e3", "1500"},
                            {"25E-2", "0.25"},
                            {"0x1F", "31"},
                            {"0b101", "5"},
                            {"250ms", "0.25"},
                            {"2 min", "120"},
                            {"1.1h", "3960"},
                            {"3µs", "3e-06"},
                            {"(a)ms", "(/ a 1000)"},
                            {"${a}h", "(* a 3600)"}});
}

TEST(SeqParser, ReadsTextWithEscapesAndValues) {
  expectCases(parsedValue, {{R"("a\tb\"c")", "'a\tb\"c'"},
                            {R"("C:\data")", R"('C:\data')"},
                            {R"("# kept")", "'# kept'"},
                            {R"("5$ \$x")", "'5$ $x'"},
                            {R"("I = $currentµA")", "(fill 'I = ' current 'µA')"},
                            {R"("a${1 + f("$b")}c")", "(fill 'a' (+ 1 (call f (fill b))) 'c')"}});
}

TEST(SeqParser, EachOperatorBindsTighterThanTheNext) {
  expectCases(parsedValue, {{"a OR b AND NOT c == d | e XOR f & g << h + i * -j ^ k[l]",
                             "(or a (and b (not (== c (| d (xor e (& f (<< g (+ h (* i (minus (^ j "
                             "(item k l)))))))))))))"},
                            {"NOT -a[b] ^ c * d + e << f & g XOR h | i == j AND k OR l",
                             "(or (and (not (== (| (xor (& (<< (+ (* (minus (^ (item a b) c)) d) "
                             "e) f) g) h) i) j)) k) l)"},
                            {"(a + b) * c", "(* (+ a b) c)"},
                            {"!a && b || c", "(or (and (not a) b) c)"}});
}

TEST(SeqParser, OnlyPowersGroupFromTheRight) {
  expectCases(
      parsedValue,
      {{"a - b + c", "(+ (- a b) c)"},
       {"a / b * c % d", "(% (* (/ a b) c) d)"},
       {"a >> b << c", "(<< (>> a b) c)"},
       {"a ^ b ^ c", "(^ a (^ b c))"},
       {"-2 ^ 2", "(minus (^ 2 2))"},
       {"2 ^ -1", "(^ 2 -1)"},
       {"(a <= b) != (c >= d)", "(!= (<= a b) (>= c d))"},
       {"a < b > c",
        "1:7 this compares the 0 or 1 that the comparison before it gives\n(> (< a b) c)"}});
}

TEST(SeqParser, ReadsListsMapsAndCalls) {
  expectCases(parsedValue,
              {{"[]", "(list)"},
               {"[1, [2], ]", "(list 1 (list 2))"},
               {R"({a: 1, $b: 2, "c d": 3, 4: 5, not: 6})", "(map 'a' 1 b 2 'c d' 3 4 5 'not' 6)"},
               {"$a.b[0].$c", "(item (item (item a 'b') 0) c)"},
               {"f(%2, a % 2)", "(call f '%2' (% a 2))"}});
}

TEST(SeqParser, ReadsLines) {
  expectCases(parsed, {{"\n  # a comment\nprint 1, 2 # another\n", "print 1 2"},
                       {"SET done = $wait", "set done wait"},
                       {"SET Größe.a[1] = 2", "set (item (item Größe 'a') 1) 2"},
                       {"LOCAL a = [1, # one\n  2]\nf()", "local a (list 1 2); do (call f)"},
                       {":HV:VOLT ${a + 1};OUT $b", "send (command ':HV:VOLT ' (+ a 1) ';OUT ' b)"},
                       {"WAIT UNTIL a TIMEOUT 2 STABLE 1", "wait a 1 2"},
                       {"WAIT UNTIL a TIMEOUT 2", "wait a _ 2"},
                       {"HOLD WHEN a", "hold a _"}});
}

TEST(SeqParser, PairsUpBlocks) {
  expectCases(parsed, {{"IF a THEN\nPRINT 1\nELSEIF b THEN\nPRINT 2\nELSE\nPRINT 3\nENDIF\nPRINT 4",
                        "if a {print 1} [elseif b {print 2}; else {print 3}]; print 4"},
                       {"FOR (i = 0; $i < 3; i = $i + 1)\nDO\nPRINT i\nDONE",
                        "for i 0 (< i 3) i (+ i 1) {print i}"},
                       {"FOR (;;)\nFOR x IN y DO\nf()\nDONE\nDONE",
                        "for _ _ _ _ _ {each x y {do (call f)}}"},
                       {"FUNCTION f(a, b)\nRETURN\nENDFUNCTION", "function f a b {return}"},
                       {"TRY\nf()\nCATCH e\nFINALLY\ng()\nENDTRY",
                        "try {do (call f)} [catch e; finally {do (call g)}]"},
                       {"PARALLEL\nBRANCH\nf()\nBRANCH\ng()\nENDPARALLEL",
                        "parallel [branch {do (call f)}; branch {do (call g)}]"},
                       {"ON RUN BEGIN\nDONE", "on '*'"}});
}

TEST(SeqParser, AnErrorPointsAtItsPlace) {
  expectCases(parsed,
              {{"SET a = 1 +", "1:12 a value is missing after +\nset? a"},
               {"\nPRINT 2 3", "2:9 3 can't stand here\nprint?"},
               {"PRINT \"µµ\" 3", "1:12 3 can't stand here\nprint?"},
               {"PRINT \"abc", "1:7 this text has no closing quote\nprint?"},
               {"  PRNT 4", "1:3 PRNT is not a statement\nprint?"},
               {"WAIT UNTIL a STABLE 1 STABLE 2", "1:23 STABLE is given twice\nwait a 2 _"}});
}

TEST(SeqParser, OneMistakeGivesOneErrorAndSpoilsNoOtherLine) {
  expectCases(parsed, {{"IF a\nPRINT 1\nENDIF\nPRINT 2",
                        "1:5 THEN is missing after the condition\nif? {print 1}; print 2"},
                       {"PRINT 1 2\nPRINT 3\nPRINT 4 5",
                        "1:9 2 can't stand here\n3:9 5 can't stand here\nprint?; print 3; print?"},
                       {"WHILE a\n  IF b THEN\n    PRINT 1\nDONE\nPRINT 2",
                        "2:3 this IF is never closed\nwhile a {if b {print 1}}; print 2"},
                       {"DONE\nPRINT 1",
                        "1:1 this DONE has no FOR, WHILE, EVERY or ON before it\nprint 1"}});
}

}  // namespace
}  // namespace tactus::compiler::seq
