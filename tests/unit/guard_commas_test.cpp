// A limit on one argument, and numbers that are written with commas.
#include <gtest/gtest.h>

#include "base/diagnostics/script_error.hpp"
#include "drivers/guard/guard.hpp"

namespace tactus {
namespace {

struct ArgumentLimit {
  // Gives the guard's reason, or nothing if the line passes.
  [[nodiscard]] std::string refusalOf(std::string_view line) const try {
    drivers::Guard({{.setting = drivers::SettingName(name), .max = max, .argument = argument}},
                   drivers::lineSyntax())
        .check("GEN", line);
    return "";
  } catch (const ScriptError& error) {
    return error.what();
  }

  void expectRefused(std::initializer_list<std::string_view> lines) const {
    for (const std::string_view line : lines)
      EXPECT_NE(refusalOf(line).find("could mean"), std::string::npos) << line;
  }

  void expectSent(std::initializer_list<std::string_view> lines) const {
    for (const std::string_view line : lines) EXPECT_EQ(refusalOf(line), "");
  }

  const char* name;
  double max;
  std::size_t argument;
};

TEST(LimitOnOneArgument, HoldsForANumberWithThousandsCommas) {
  const ArgumentLimit frequency{"FREQuency", 1e9, 1};
  frequency.expectRefused({"FREQ 2,400,000,000", "FREQ +2,450,123,456", "FREQ 1,200 MHz",
                           "FREQ 2,400,000,000,5", "FREQ 2,400,000,000.5,(@1)",
                           "FREQ 2,400,000,000 (@1)"});
  EXPECT_NE(frequency.refusalOf("FREQ 2,400,000,000 cycles").find("can't be checked"),
            std::string::npos);
  frequency.expectSent({"FREQ 400,000,000", "FREQ 400,000,000,5", "FREQ 900 MHz,2"});
  ArgumentLimit{"VOLTage", 100, 1}.expectRefused({"VOLT 5,000", "VOLT 1,050,2"});
  ArgumentLimit{"SETP", 400, 2}.expectRefused({"SETP 1,5,000", "SETP 1,200,000"});
}

TEST(LimitOnOneArgument, FollowsAnArgumentThatEarlierCommasHaveMoved) {
  const ArgumentLimit amplitude{"APPLy", 5, 2};
  amplitude.expectRefused({"APPL 1,000,20", "APPL 10,000,000,20,0"});
  amplitude.expectSent({"APPL 1,000,2", "APPL 1000,2,20"});
}

TEST(LimitOnOneArgument, LetsOrdinaryListsPass) {
  ArgumentLimit{"VOLTage", 100, 1}.expectSent(
      {"VOLT 100,1", "VOLT 10,100", "VOLT 10,100,200", "VOLT 5,0", "VOLT 5,0.001", "VOLT 5.0,000"});
  ArgumentLimit{"CURRent", 0.1, 1}.expectSent({"CURR 0,2", "CURR 0,001"});
  ArgumentLimit{"FREQuency", 1000, 1}.expectSent({"FREQ 100,200", "FREQ 100.0,200.0,300.0"});
  ArgumentLimit{"SETP", 400, 2}.expectSent({"SETP 1,300", "SETP 1,050.0", "SETP 1,300,100"});
  ArgumentLimit{"LIST:FREQuency", 1000, 1}.expectSent({"LIST:FREQ 100,200,300"});
}

}  // namespace
}  // namespace tactus
