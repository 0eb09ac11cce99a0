#include <gtest/gtest.h>

#include <cmath>
#include <cstdint>

#include "base/text/json.hpp"

namespace tactus {
namespace {

TEST(JsonWriter, SeparatesMembersAndItems) {
  JsonWriter out;
  out.beginObject().member("b", true).key("a").beginList();
  out.beginList().endList().beginObject().endObject().null().verbatim("[1]").endList();
  out.key(JsonWriter::Key("k\"")).value("text").endObject();
  EXPECT_EQ(out.take(), R"({"b":true,"a":[[],{},null,[1]],"k\"":"text"})");
  EXPECT_EQ(out.value(1).text(), "1");
}

TEST(JsonWriter, KeepsEveryDigitAndWhatJsonHasNoWordFor) {
  JsonWriter out;
  out.beginList().value(UINT64_MAX).value(INT64_MIN).value(0.1 + 0.2).value(5.0).value(-0.0);
  out.value(std::nan("")).value(HUGE_VAL).value(-HUGE_VAL).thousandths(9'007'199'254'741'001);
  EXPECT_EQ(out.endList().text(),
            "[18446744073709551615,-9223372036854775808,0.30000000000000004,5,-0.0,"
            "null,1e999,-1e999,9007199254741.001]");
}

TEST(JsonWriter, EscapesTextAndTakesStrayBytesAsLatin1) {
  EXPECT_EQ(JsonWriter().value("\"\\\n\t µ \xB5").text(), R"("\"\\\n\u0009 µ \u00b5")");
}

}  // namespace
}  // namespace tactus
