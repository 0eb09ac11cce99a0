// Cutting an instrument's bytes into replies. text_property_test.cpp tries them in random chunks.
#include "drivers/link/reply_framer.hpp"

#include <array>

#include "tests/unit/parser_cases.hpp"

namespace tactus {
namespace {

// A suspect frame has a question mark. What hasn't ended comes last.
std::string framesOf(drivers::ReplyFramer framer, const std::string& bytes, bool firstIsBlock) {
  constexpr std::array kinds = {"line", "block", "remainder", "too long"};
  framer.feed(bytes);
  std::string text;
  while (const auto frame = framer.next(firstIsBlock && text.empty())) {
    text += kinds.at(static_cast<std::size_t>(frame->kind));
    text += (frame->suspect ? "?<" : "<") + frame->content + "> ";
  }
  return text + std::string(framer.partial());
}

TEST(ReplyFraming, ALineEndsAtTheTerminator) {
  expectCases([](const std::string& bytes) { return framesOf({"\n", 8, false}, bytes, false); },
              {{"1\n2\r\n3", "line<1> line<2> 3"},
               {"\n \r\n1\n", "line<1> "},
               {"#12ab\n", "line<#12ab> "},
               {"#15ab\n", "line?<#15ab> "},
               {"12345678\r\n", "line<12345678> "},
               {"123456789\n", "too long?<> "},
               {"1234567890", "too long?<> "}});
  EXPECT_EQ(framesOf({"\n", 8, true}, "\n1\n", false), "line<> line<1> ");
  EXPECT_EQ(framesOf({"\r\n>", 8, false}, "1\r\n2\r\n>3", false), "line<1\r\n2> 3");
}

TEST(ReplyFraming, ABlockEndsWhereItsHeaderSays) {
  expectCases([](const std::string& bytes) { return framesOf({"\n", 20, false}, bytes, true); },
              {{"#13a\nb\n1\n", "block<a\nb> line<1> "},
               {"#10\n", "block<> "},
               {"#205abc", "#205abc"},
               {"CURVE #12ab", "block<ab> "},
               {"#12ab;1\n2\n", "block<ab> remainder<;1> line<2> "},
               {"#12ab,#11\n\n", "block<ab> remainder<,#11\n> "},
               {"#12abc\n", "block<ab> line?<c> "},
               {"#0ab\n", "block?<ab> "},
               {"#221", "too long?<> "},
               {"ERROR\n", "line<ERROR> "}});
}

}  // namespace
}  // namespace tactus
