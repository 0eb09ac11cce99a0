#include <gtest/gtest.h>
#include <rapidcheck.h>

#include <array>
#include <bit>
#include <cstdlib>

#include "base/text/encoding.hpp"
#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"
#include "base/text/utf8.hpp"
#include "drivers/link/reply_framer.hpp"
#include "vm/values/reply_value.hpp"

namespace tactus {
namespace {

std::string textOver(const std::string& alphabet) {
  return *rc::gen::container<std::string>(rc::gen::elementOf(alphabet));
}

double anyFiniteDouble() {
  const auto number =
      std::bit_cast<double>(*rc::gen::resize(100, rc::gen::arbitrary<std::uint64_t>()));
  RC_PRE(std::isfinite(number));
  return number;
}

TEST(NumberPrinting, ReadsBackExactly) {
  EXPECT_TRUE(rc::check([] {
    const double number = anyFiniteDouble();
    const std::string text = formatNumber(number);
    RC_ASSERT(std::bit_cast<std::uint64_t>(std::strtod(text.c_str(), nullptr)) ==
              std::bit_cast<std::uint64_t>(number));
    RC_ASSERT(parseDecimal(text) == number);
  }));
}

TEST(NumberPrinting, UsesNoMoreDigitsThanNeeded) {
  EXPECT_TRUE(rc::check([] {
    const double number = anyFiniteDouble();
    const std::string text = formatNumber(number);
    std::string digits = replaceAll(text.substr(0, text.find('e')), ".", "");
    digits.erase(0, digits.find_first_of("123456789"));
    digits.erase(digits.find_last_not_of('0') + 1);
    RC_PRE(digits.size() > 1U);
    std::array<char, 40> shorter{};
    std::snprintf(shorter.data(), shorter.size(), "%.*e", static_cast<int>(digits.size()) - 2,
                  number);
    RC_ASSERT(std::strtod(shorter.data(), nullptr) != number);
  }));
}

TEST(NumberPrinting, WholeNumbersHaveNoFraction) {
  EXPECT_TRUE(rc::check([](std::int64_t any) {
    const std::int64_t whole = any % (std::int64_t{1} << 53);
    RC_ASSERT(formatNumber(static_cast<double>(whole)) == std::to_string(whole));
  }));
}

TEST(ReplySplitting, FindsTheFieldsThatWereJoined) {
  EXPECT_TRUE(rc::check([] {
    std::vector<std::string> fields(*rc::gen::inRange<std::size_t>(1, 8));
    for (std::string& field : fields) {
      const bool quoted = *rc::gen::arbitrary<bool>();
      const std::string body = replaceAll(textOver("ab1 ,\"."), "\"", "\\\"");
      field = quoted ? "\"" + body + "\"" : replaceAll(body, ",", "\\,");
    }
    const std::string reply = join(fields, ",");
    const auto found = splitFields(reply);
    RC_ASSERT(std::vector<std::string>(found.begin(), found.end()) == fields);
  }));
}

TEST(ReplySplitting, LosesNoByte) {
  EXPECT_TRUE(rc::check([] {
    const std::string reply = textOver("a,\"\\");
    const auto found = splitFields(reply);
    RC_ASSERT(join({found.begin(), found.end()}, ",") == reply);
  }));
}

TEST(ReplyFraming, DoesNotDependOnHowBytesAreChunked) {
  EXPECT_TRUE(rc::check([] {
    drivers::ReplyFramer framer("\n", 1000, false);
    for (int reply = 0; reply < 5; ++reply) {
      const bool block = *rc::gen::arbitrary<bool>();
      const std::string content =
          block ? textOver(std::string("\n\r\0#1", 5)) : "v" + textOver("ab1 ,");
      const std::string length = std::to_string(content.size());
      std::string bytes = block ? "#" + std::to_string(length.size()) + length : "";
      bytes += content + *rc::gen::element<std::string>("\n", "\r\n", "\n\n");
      std::vector<std::string> frames;
      for (std::size_t at = 0; at < bytes.size();) {
        const auto size = *rc::gen::inRange<std::size_t>(1, 9);
        framer.feed(bytes.substr(at, size));
        at += size;
        while (auto frame = framer.next(block && frames.empty())) frames.push_back(frame->content);
      }
      RC_ASSERT(frames == std::vector{content});
    }
  }));
}

TEST(Decoding, GivesValidUtf8ForAnyBytes) {
  EXPECT_TRUE(rc::check([](const std::string& bytes) {
    const auto mark = *rc::gen::element<std::string>("", "\xFF\xFE", "\xFE\xFF", "\xEF\xBB\xBF");
    RC_ASSERT(utf8::isValid(decodeDocument(mark + bytes)));
  }));
}

}  // namespace
}  // namespace tactus
