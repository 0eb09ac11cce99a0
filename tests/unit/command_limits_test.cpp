#include <gtest/gtest.h>

#include "drivers/command_limits.hpp"
#include "vm/script_error.hpp"

namespace tactus {
namespace {

bool passes(const char* pattern, const char* line, std::size_t argument = 0) {
  try {
    enforceLimits("HV", line, {{HeaderPattern(pattern), 0, 3000, argument}});
    return true;
  } catch (const ScriptError&) {
    return false;
  }
}

TEST(CommandLimits, CatchEverySpellingOfTheCommand) {
  for (const char* pattern :
       {"SOURce:VOLTage", "SOURCE:VOLTAGE", "SOUR:VOLT", "source:voltage", "Source:Voltage",
        ":SOURce:VOLTage", "[SOURce[1]:]VOLTage[:LEVel]", "VOLTage"}) {
    for (const char* line : {"SOURCE:VOLTAGE 3001",
                             "sour:volt 3000.0001",
                             ":Sour:Voltage\t-1",
                             "VOLT 1e4",
                             "SOUR1:VOLT 5000",
                             "SOUR:VOLT:LEV:IMM:AMPL 5000",
                             "SOUR:VOLT 3.5kV",
                             "SOUR:VOLT 4 KV",
                             "SOUR:VOLT #HFFFF",
                             "SOUR:VOLT MAX",
                             "SOUR:VOLT UP",
                             "SOUR:VOLT",
                             "SOUR:VOLT5000",
                             "SOUR:VOLT=5000",
                             "SOUR:VOLT 9.91E37",
                             "SOUR:VOLT \"5000\"",
                             "OUTP ON;:SOUR:VOLT 5000",
                             "SOUR:CURR 1; VOLT 5000",
                             "SOUR:CURR 1;*WAI;VOLT 5000;*OPC?",
                             "DISP 'it;SOUR:VOLT 5000",
                             "SOUR:VOLT 5000,(@1,2)",
                             "SOUR:VOLT 1,5000"}) {
      EXPECT_FALSE(passes(pattern, line)) << pattern << " let through " << line;
    }
    for (const char* line :
         {"SOURCE:VOLTAGE 3000", "sour:volt 0", "SOUR:VOLT 2.5kV", "SOUR:VOLT 5000 MV",
          "SOUR:VOLT?", "SOUR:VOLT? MAX", "SOUR:CURR 5000", "SOUR:VOLT:PROT 5000", "SENS:VOLT 5000",
          "SOUR:VOLT 10,(@1,5000)", "DISP:TEXT \"a;SOUR:VOLT 5000\""}) {
      EXPECT_TRUE(passes(pattern, line)) << pattern << " refused " << line;
    }
  }
}

TEST(CommandLimits, ANumberInThePatternPicksOneChannel) {
  EXPECT_FALSE(passes("SOURce2:VOLTage", "SOUR2:VOLT 5000"));
  EXPECT_TRUE(passes("SOURce2:VOLTage", "SOUR1:VOLT 5000"));
  EXPECT_TRUE(passes("SOURce2:VOLTage", "VOLT 5000"));
  EXPECT_FALSE(passes("SOURce1:VOLTage", "VOLT 5000"));
  EXPECT_FALSE(passes("SOURce:VOLTage", "SOUR7:VOLT 5000"));
}

TEST(CommandLimits, FollowThePathAfterASemicolon) {
  EXPECT_FALSE(passes("OUTPut:RAMP:RATE", "OUTP:RAMP:MODE 1;RATE 5000"));
  EXPECT_TRUE(passes("OUTPut:RAMP:RATE", "OUTP:RAMP:MODE 1;:RATE 5000"));
}

TEST(CommandLimits, KnowInstrumentsThatAreNotScpi) {
  EXPECT_TRUE(passes("SETP", "SETP 5000,20", 2));
  EXPECT_FALSE(passes("SETP", "SETP 1,5000", 2));
  EXPECT_FALSE(passes("SETP", "SETP 1", 2));
  EXPECT_TRUE(passes("VSET", "VSET1:12.5"));
  EXPECT_FALSE(passes("VSET", "VSET1:5000"));
  EXPECT_FALSE(passes("VSET", "VSET1:-1"));
  EXPECT_FALSE(passes("smua.source.levelv", "smua.source.levelv = 5000"));
}

TEST(CommandLimits, RefuseAPatternWithAValue) {
  EXPECT_THROW(HeaderPattern("SOUR:VOLT 5"), std::invalid_argument);
  EXPECT_THROW(HeaderPattern(""), std::invalid_argument);
}

}  // namespace
}  // namespace tactus
