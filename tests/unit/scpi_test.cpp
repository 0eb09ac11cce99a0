#include <gtest/gtest.h>

#include "base/scpi/commands.hpp"
#include "base/scpi/replies.hpp"

namespace tactus {
namespace {

using Views = std::vector<std::string_view>;

TEST(ScpiCommands, AMarkInsideDataAsksNothing) {
  for (const char* line :
       {"DISP:TEXT 'Ready?'", "DISP:TEXT \"a; b?\"", "DISP:TEXT'Ready?'", "DISP:TEXT\t'a;b?'",
        "DISP:TEXT 'it''s ok?'", "DISP:TEXT \"say \\\"ok?\\\"\"", "DATA #14a;b?", "DATA #0;b?"}) {
    EXPECT_FALSE(isQuestion(line)) << line;
    EXPECT_EQ(possibleQuestionsIn(line), 0) << line;
  }
}

TEST(ScpiCommands, AMarkOutsideDataDoes) {
  for (const char* line :
       {"V?", "V ?", "?V", "1PA?", "#01V?", "V 1;V?", "DISP it's;V?;DISP it's",
        "DATA #11';V?;DISP ' '", "MMEM:CDIR \"C:\\data\\\";V?", "MEAS? 'a?;b?'"}) {
    EXPECT_TRUE(isQuestion(line)) << line;
    EXPECT_EQ(possibleQuestionsIn(line), 1) << line;
  }
  EXPECT_EQ(possibleQuestionsIn("A?;B 1;OUT 1 ?"), 2);
}

TEST(ScpiCommands, HaveAHeaderAndArguments) {
  const auto parts = [](std::string_view text) {
    const ScpiCommand command = splitCommands(text).at(0);
    return canonicalHeader(command.words) + '|' + std::string(command.arguments);
  };
  EXPECT_EQ(parts(":Source:Voltage:Level 5, 6"), "VOLT|5, 6");
  EXPECT_EQ(parts("VOLT? MAX"), "VOLT|MAX");
  EXPECT_EQ(parts("VSET1:12.5"), "VSET1|12.5");
  EXPECT_EQ(parts("SV-50.5"), "SV|-50.5");
  EXPECT_EQ(parts("HV-PS:VSET 5"), "HV-PS:VSET|5");
  EXPECT_EQ(parts("a.b = 5"), "A.B|5");
  EXPECT_EQ(parts("?TEMP"), "TEMP|");
  EXPECT_EQ(splitArguments("1, 'a,b' ,(@1,2),#13,,,"), (Views{"1", "'a,b'", "(@1,2)", "#13,,,"}));
}

TEST(ScpiReplies, ABackslashBeforeAQuoteEscapesItOnlyIfTheQuotesThenPairUp) {
  EXPECT_EQ(splitFields(R"("C:\data\",1024)"), (Views{R"("C:\data\")", "1024"}));
  EXPECT_EQ(splitFields(R"("C:\a\","D:\b\")"), (Views{R"("C:\a\")", R"("D:\b\")"}));
  EXPECT_EQ(splitFields(R"(1,"C:\a,b\",2,"x")"), (Views{"1", R"("C:\a,b\")", "2", R"("x")"}));
  EXPECT_EQ(splitFields(R"("say \"a\",b",2)"), (Views{R"("say \"a\",b")", "2"}));
  EXPECT_EQ(splitFields(R"("1,2,3)"), Views{R"("1,2,3)"});
  EXPECT_EQ(insideQuotes(R"("C:\data\")"), R"(C:\data\)");
  EXPECT_EQ(insideQuotes(R"("a\""b")"), R"(a\"b)");
}

}  // namespace
}  // namespace tactus
