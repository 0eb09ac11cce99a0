// From the text of state machines to their syntax tree, which the cases write in a short form.
#include <array>
#include <map>

#include "base/text/numbers.hpp"
#include "compiler/sml/parser.hpp"
#include "tests/unit/parser_cases.hpp"

namespace tactus::compiler::sml {
namespace {

std::string describe(const Name& name) { return (name.indirect ? "$" : "") + name.text; }

std::string describe(const Target& target) {
  constexpr std::array kinds = {"", "set:", "children:", "companion:"};
  return kinds.at(static_cast<std::size_t>(target.kind)) + describe(target.name);
}

std::string describe(const Operand& operand) {
  if (!operand.constant)
    return (operand.owner.text.empty() ? "" : operand.owner.text + ".") +
           describe(operand.parameter);
  if (const auto* text = std::get_if<std::string>(&*operand.constant)) return "'" + *text + "'";
  return formatNumber(std::get<double>(*operand.constant)) +
         (operand.constantType == vm::fsm::Type::Float ? "f" : "");
}

std::string describe(const ParameterSyntax& parameter) {
  return std::string(vm::fsm::nameOf(parameter.type)) + ":" + parameter.name.text +
         (parameter.initial ? "=" + describe(*parameter.initial) : "");
}

std::string describe(const Attribute& attribute) { return "/" + attribute.name.text; }

std::string describe(const Condition& condition);

template <typename Part>
std::string describeEach(const std::vector<Part>& parts) {
  std::string text;
  for (const Part& part : parts) text += " " + describe(part);
  return text;
}

std::string describe(const Condition& condition) {
  constexpr std::array signs = {"==", "<>", "<", "<=", ">", ">="};
  constexpr std::array quantifiers = {"any",      "all",       "empty",  "more_than",
                                      "at_least", "less_than", "at_most"};
  switch (condition.kind) {
    case Condition::Kind::Not:
      return "(not" + describeEach(condition.parts) + ")";
    case Condition::Kind::And:
      return "(and" + describeEach(condition.parts) + ")";
    case Condition::Kind::Or:
      return "(or" + describeEach(condition.parts) + ")";
    case Condition::Kind::Comparison:
      return std::string("(") + signs.at(static_cast<std::size_t>(condition.comparison)) +
             describeEach(condition.operands) + ")";
    case Condition::Kind::Test:
      break;
  }
  std::string text =
      std::string("(") + quantifiers.at(static_cast<std::size_t>(condition.quantifier));
  if (condition.threshold.amount != 0)
    text +=
        " " + formatNumber(condition.threshold.amount) + (condition.threshold.isPercent ? "%" : "");
  return text + " " + describe(condition.target) + (condition.inverted ? " !" : "") +
         describeEach(condition.states) + ")";
}

// A statement that didn't parse has a question mark, and a body stands in braces.
std::string describe(const std::vector<Statement>& statements) {
  using enum Statement::Kind;
  static const std::map<Statement::Kind, std::string> names = {{Class, "class"},
                                                               {Object, "object"},
                                                               {Instance, "instance"},
                                                               {Set, "set"},
                                                               {Union, "union"},
                                                               {Node, "node"},
                                                               {Parameters, "parameters"},
                                                               {State, "state"},
                                                               {Action, "action"},
                                                               {When, "when"},
                                                               {After, "after"},
                                                               {Stay, "stay"},
                                                               {Do, "do"},
                                                               {MoveTo, "move"},
                                                               {If, "if"},
                                                               {Clause, "clause"},
                                                               {Sleep, "sleep"},
                                                               {Assign, "assign"},
                                                               {Insert, "insert"}};
  std::string text;
  for (const Statement& one : statements) {
    text += (text.empty() ? "" : "; ") + names.at(one.kind) + (one.broken ? "?" : "");
    if (!one.name.text.empty()) text += " " + describe(one.name);
    if (!one.className.text.empty()) text += " of " + one.className.text;
    if (one.seconds != 0) text += " " + formatNumber(one.seconds);
    text += describeEach(one.names) + describeEach(one.operands) + describeEach(one.targets);
    text +=
        describeEach(one.attributes) + describeEach(one.parameters) + describeEach(one.condition);
    if (!one.body.empty()) text += " {" + describe(one.body) + "}";
  }
  return text;
}

// The messages, and then the part of the tree that lies `depth` levels down.
std::string parsedAt(int depth, const std::string& text) {
  Sources sources;
  Diagnostics out(sources);
  const File file = FileParser().parse(sources.add("a.sml", text), out);
  const std::vector<Statement>* part = &file.declarations;
  for (; depth > 0; --depth) part = &part->at(0).body;
  return placed(out.take()) + describe(*part);
}

std::string parsed(const std::string& text) { return parsedAt(0, text); }

// The text begins on line 4.
std::string parsedAction(const std::string& text) {
  return parsedAt(3, "object: O\nstate: S\naction: A\n" + text);
}

std::string parsedCondition(const std::string& text) {
  Sources sources;
  Diagnostics out(sources);
  const File file = FileParser().parse(
      sources.add("a.sml", "object: O\nstate: S\nwhen ( " + text + " ) move_to S"), out);
  return placed(out.take()) +
         describe(file.declarations.at(0).body.at(0).body.at(0).condition.at(0));
}

TEST(SmlParser, ReadsDeclarations) {
  expectCases(parsed,
              {{"Class : Pump /associated ! a comment\n# another\n  State: on /dead_state",
                "class PUMP /ASSOCIATED {state ON /DEAD_STATE}"},
               {"object: gas::p-1 is_of_class Pump", "instance GAS::P-1 of PUMP"},
               {"class: $FWPART_$TOP$Rack_CLASS", "class RACK"},
               {"objectset: S {A,\n  B}\nobjectset: U union {S, T}", "set S A B; union U S T"},
               {"object: O\nparameters: int N = -3, float F = 2.0, T = \"a\\\"!\"",
                "object O {parameters int:N=-3 float:F=2f string:T='a\"!'}"},
               {"node: R is_of_class Rack { node: CH[1..4] is_of_class C }\nnode: X is_of_class C",
                "node R of RACK {node CH[1..4] of C}; node X of C"}});
}

TEST(SmlParser, NestsByKeywordsAndNotByIndentation) {
  expectCases(
      parsed,
      {{"object: O\nstate: A\nafter 2min move_to B\naction: GO(int N)\nmove_to B\nstate: B\n   "
        "object: P",
        "object O {state A {after 120 {move B}; action GO int:N {move B}}; state B}; object P"},
       {"object: O\nstate: END\nwhen ( P in_state IF\n  or Q in_state ON )\n  stay_in_state",
        "object O {state END {when (or (any P IF) (any Q ON)) {stay}}}"}});
}

TEST(SmlParser, ReadsInstructions) {
  expectCases(
      parsedAction,
      {{"do GO(V = 5, W = X.Y) all_in S", "do GO V W 5 X.Y set:S"},
       {"do GO $ALL$Channel", "do GO children:CHANNEL"},
       {"do GO &VAL_OF_P\ndo GO $(P)", "do GO $P; do GO $P"},
       {"terminate_action /state=B\nendinstate C", "move B; move C"},
       {"sleep 500ms\nset N = N + 1\ninsert A in S", "sleep 0.5; assign N N 1; insert A set:S"},
       {"if ( N < 1 ) then\nmove_to A\nelse if ( N >= 2 ) then\nelse\nmove_to B\nend if\nmove_to C",
        "if {clause (< N 1) {move A}; clause (>= N 2); clause {move B}}; move C"}});
}

TEST(SmlParser, NotBindsTighterThanAndAndAndThanOr) {
  expectCases(parsedCondition, {{"A in_state X or not B in_state X and C in_state X",
                                 "(or (any A X) (and (not (any B X)) (any C X)))"},
                                {"A in_state X and B in_state X or C in_state X",
                                 "(or (and (any A X) (any B X)) (any C X))"},
                                {"not ( A in_state X or B in_state X ) and N <> 1",
                                 "(and (not (or (any A X) (any B X))) (<> N 1))"}});
}

TEST(SmlParser, ReadsTestsOfSetsAndChildren) {
  expectCases(parsedCondition,
              {{"any_in S not_in_state {X, Y}", "(any set:S ! X Y)"},
               {"all_in S in_state X", "(all set:S X)"},
               {"$ANY$Channel in_state X", "(any children:CHANNEL X)"},
               {"S not_empty", "(empty set:S !)"},
               {"at_least 90% of $Channel in_state ON", "(at_least 90% children:CHANNEL ON)"},
               {"less_than 3 S in_state ON", "(less_than 3 set:S ON)"}});
}

TEST(SmlParser, AnErrorPointsAtItsPlace) {
  expectCases(parsed, {{"state: S", "1:1 this belongs in a class or an object\n"},
                       {"object: O\n  action: A", "2:3 this belongs in a state\nobject O"},
                       {"object: O\nstate: S\nafter 5kg move_to S",
                        "3:7 5kg is not a duration\nobject O {state S {after {move S}}}"},
                       {"object: O\nstate: S\naction: A\nafter 1 move_to S",
                        "4:1 a state's rules must come before its actions\nobject O {state S "
                        "{action A; after 1 {move S}}}"}});
}

TEST(SmlParser, OneMistakeGivesOneErrorAndSpoilsNoOtherStatement) {
  expectCases(parsedAction, {{"do GO P\n  move Y\ndo STOP P",
                              "5:3 no statement starts with move\ndo GO P; do STOP P"},
                             {"endif\nmove_to B", "4:1 this belongs to no if\nmove B"},
                             {"if ( N < 1 ) then\nmove_to B\nstate: B",
                              "4:1 this block is never closed\nif {clause (< N 1) {move B}}"}});
  expectCases(parsed, {{"object: O\nstate: S\nwhen ( B in_state ) move_to T\nstate: T",
                        "3:19 ) can't stand here\nobject O {state S {when?}; state T}"}});
}

}  // namespace
}  // namespace tactus::compiler::sml
