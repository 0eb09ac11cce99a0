// The REPLYTO that the bridge writes, the guard checks and the COM handler carries out.
#include "drivers/bridge/reply_to.hpp"

#include <gtest/gtest.h>

namespace tactus {
namespace {

TEST(ReplyToCommand, IsReadAsItWasWritten) {
  const std::string text = drivers::ReplyTo{"SEQ:RESULT 17, %2", "OUTP:VOLT?"}.text();
  EXPECT_EQ(text, "REPLYTO(\"SEQ:RESULT 17, %2\"):OUTP:VOLT?");
  EXPECT_EQ(drivers::ReplyTo::parse(text).value().pattern, "SEQ:RESULT 17, %2");
  EXPECT_EQ(drivers::ReplyTo::parse(text).value().question, "OUTP:VOLT?");
  EXPECT_EQ(drivers::ReplyTo::parse("replyto(\"A:B\")V?").value().question, "V?");
  EXPECT_FALSE(drivers::ReplyTo::parse("VOLT 5").has_value());
}

TEST(ReplyToCommand, CutShortHasAPatternButNoQuestion) {
  for (const char* text :
       {"REPLYTO(\"HV:VOLT %1", "REPLYTO(\"HV:VOLT %1\")", "REPLYTO(\"HV:VOLT %1\"):"}) {
    EXPECT_EQ(drivers::ReplyTo::parse(text).value().pattern, "HV:VOLT %1") << text;
    EXPECT_EQ(drivers::ReplyTo::parse(text).value().question, "") << text;
  }
}

TEST(ReplyToCommand, HasItsPatternFilledWithFields) {
  EXPECT_EQ(drivers::fillReplyPattern("%2 %1 [%3] %0 5%", "a,b"), "b a [] a,b 5%");
}

}  // namespace
}  // namespace tactus
