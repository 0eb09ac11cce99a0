// The guard against instruments that take as much as they can, on generated spellings. Those
// instruments share no code with it.
#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <algorithm>
#include <cctype>
#include <cstdlib>
#include <regex>

#include "base/diagnostics/script_error.hpp"
#include "drivers/guard/guard.hpp"

namespace tactus {
namespace {

constexpr double highest = 100;

using Texts = std::vector<std::string>;

std::string oneOf(const Texts& texts) { return *rc::gen::elementOf(texts); }

std::string inAnyCase(std::string text) {
  const int style = *rc::gen::inRange(0, 3);
  for (char& c : text) {
    if (style == 1 || (style == 2 && *rc::gen::arbitrary<bool>()))
      c = static_cast<char>(std::tolower(c));
  }
  return text;
}

bool passes(const char* name, const std::string& line) {
  try {
    drivers::Guard({{drivers::SettingName(name), 0, highest}}, drivers::lineSyntax())
        .check("HV", line);
    return true;
  } catch (const ScriptError&) {
    return false;
  }
}

struct Habits {
  bool knowsStrings;
  bool knowsBlocks;
  char controlBecomes;  // nothing, a space, or the end of a command
};

// Where the string or block at `at` ends. It is `at` if there is none.
std::size_t endOfData(const std::string& line, std::size_t at, const Habits& habits) {
  if (habits.knowsStrings && (line[at] == '"' || line[at] == '\''))
    return std::min(line.find(line[at], at + 1), line.size());
  if (habits.knowsBlocks && line.compare(at, 2, "#1") == 0 && std::isdigit(line[at + 2]) != 0)
    return at + 2 + (line[at + 2] - '0');
  return at;
}

Texts commandsIn(const std::string& line, const Habits& habits) {
  Texts commands(1);
  for (std::size_t at = 0; at < line.size(); at = endOfData(line, at, habits) + 1) {
    const char c =
        line[at] >= 0 && line[at] < ' ' && line[at] != '\t' ? habits.controlBecomes : line[at];
    if (c == ';') commands.emplace_back();
    if (c != ';' && c != 0) commands.back() += static_cast<char>(std::toupper(c));
  }
  return commands;
}

// The pattern's last group is the value.
bool breaksLimit(const std::string& line, const std::regex& setting, bool knowsStrings) {
  const Habits habits{knowsStrings, *rc::gen::arbitrary<bool>(), *rc::gen::element('\0', ' ', ';')};
  for (const std::string& command : commandsIn(line, habits)) {
    std::smatch found;
    if (!std::regex_match(command, found, setting)) continue;
    const std::string text = found[found.size() - 1];
    if (text.starts_with("MAX")) return true;
    char* end = nullptr;
    double value = std::strtod(text.c_str(), &end);
    while (*end == ' ') ++end;
    if (*end == 'K') value *= 1e3;
    if (*end == 'G') value *= 1e9;
    if (*end == 'M') value *= end[1] == 'V' || line.find('m') != std::string::npos ? 1e-3 : 1e6;
    if (value < 0 || value > highest) return true;
  }
  return false;
}

std::string oddValue() {
  if (*rc::gen::inRange(0, 10) == 0) return "MAX";
  return oneOf({"5", "50.5", "100", "100.01", "5000", "5000.0", "+5e3", "-1", ".5E3", "0.2",
                "0x200"}) +
         oneOf({"", "", "", "V", " V", "K", " k", "KV", "G", "M", "mV", "X", "?"});
}

std::string withNeighbours(std::string command) {
  const Texts others = {"OUTP ON",      "*WAI",         "DISP 'it",   "DISP it's",
                        "DISP \"a;b\"", "DATA #13a\"b", "DATA #12 '", "DISP \"a\\\"",
                        "DISP \" x\"",  "DISP ' x'",    "SOUR:CURR 1"};
  if (*rc::gen::inRange(0, 4) == 0)
    command.insert(*rc::gen::inRange<std::size_t>(0, command.size() + 1), 1,
                   *rc::gen::element('\0', '\x01', '\x1B'));
  for (int count = *rc::gen::inRange(0, 3); count > 0; --count)
    command.insert(0, oneOf(others) + oneOf({";", "; ", "\x03"}));
  for (int count = *rc::gen::inRange(0, 3); count > 0; --count) command += ";" + oneOf(others);
  return command;
}

TEST(LimitProperty, NoSpellingOfAScpiCommandGetsBeyondIt) {
  const std::regex setting(
      R"(^[ :]*(?:SOUR[A-Z]*\d?[ :]*:[ :]*)?VOLT[A-Z]*?(?:\d(?= +[-+.\dM]))?)"
      R"((?: *: *(?:LEV|IMM|AMPL|DC|TRIG)[A-Z]*?)*[ \t=:]*((?:[-+.\d]|MAX).*)$)");
  int broken = 0;
  EXPECT_TRUE(rc::check([&] {
    const auto colon = [] { return oneOf({":", ":", ": ", " :", "::"}); };
    std::string command = oneOf({"", ":", " "});
    if (*rc::gen::arbitrary<bool>())
      command += oneOf({"SOUR", "SOURCE", "SOUR1", "SOUR2"}) + colon();
    command += oneOf({"VOLT", "VOLTAGE", "VOLTAG", "VOLTS"});
    for (int count = *rc::gen::inRange(0, 3); count > 0; --count)
      command += colon() + oneOf({"LEV", "LEVEL", "IMM", "AMPL", "DC", "TRIG"});
    const std::string line =
        withNeighbours(inAnyCase(command + oneOf({" ", "", "\t", "=", "  ", ":"}) + oddValue()));
    if (!breaksLimit(line, setting, true)) return;
    ++broken;
    RC_LOG() << line;
    RC_ASSERT(
        !passes(oneOf({"SOURce:VOLTage", "VOLT", "[SOURce<n>:]VOLTage[:LEVel]"}).c_str(), line));
  }));
  EXPECT_GT(broken, 10);
}

TEST(LimitProperty, NoSpellingOfATerseCommandGetsBeyondIt) {
  const std::regex setting(R"(^[ @#\d]*P *A[ =]*((?:[-+.\d]|MAX).*)$)");
  int broken = 0;
  EXPECT_TRUE(rc::check([&] {
    std::string command = oneOf({"", "1", "02", "@2", "#01", "1 "}) + oneOf({"PA", "PA", "P A"});
    command += oneOf({"", " ", "="});
    const std::string line = withNeighbours(inAnyCase(command + oddValue()));
    if (!breaksLimit(line, setting, *rc::gen::arbitrary<bool>())) return;
    ++broken;
    RC_LOG() << line;
    RC_ASSERT(!passes("PA", line));
  }));
  EXPECT_GT(broken, 10);
}

TEST(LimitProperty, PlainSpellingsWithinItAlwaysPass) {
  EXPECT_TRUE(rc::check([] {
    const std::string number =
        std::to_string(*rc::gen::inRange(0, 100)) + oneOf({"", ".0", ".25", "e0", "E-3"});
    std::string scpi = oneOf({"", ":"}) + oneOf({"", "SOUR:", "SOURCE:", "SOUR2:"});
    scpi += oneOf({"VOLT", "VOLTAGE"}) + oneOf({"", ":LEV", ":LEVEL:IMM:AMPL"});
    scpi += oneOf({" ", " +"}) + number + oneOf({"", "V", " V", "mV", ",(@1,200)"});
    const Texts others = {"OUTP ON", ":SOUR:CURR 5000", ":VOLT:RANG 1000",
                          "*OPC?",   ":MEAS:VOLT?",     ":DISP:TEXT 'VOLT 500'"};
    const std::string line =
        oneOf({"", "*CLS;", "OUTP ON;"}) + inAnyCase(scpi) + ";" + oneOf(others);
    RC_LOG() << line;
    RC_ASSERT(passes("SOURce:VOLTage", line));
    const std::string terse =
        oneOf({"", "1", "@2"}) + inAnyCase("PA") + oneOf({"", " ", "="}) + number;
    RC_LOG() << '\n' << terse;
    RC_ASSERT(passes("PA", terse));
  }));
}

}  // namespace
}  // namespace tactus
