// Numbers, quantities, durations and dates, from text. The shortest form of a double names it
// exactly.
#include "base/text/numbers.hpp"
#include "base/time/dates.hpp"
#include "base/time/durations.hpp"
#include "base/units/quantity.hpp"
#include "tests/unit/parser_cases.hpp"

namespace tactus {
namespace {

std::string orNone(std::optional<double> number) { return number ? formatNumber(*number) : "none"; }
std::string orNone(std::optional<std::int64_t> time) {
  return time ? std::to_string(*time) : "none";
}

TEST(Numbers, ADecimalIsAllOfItsText) {
  expectCases([](const std::string& text) { return orNone(parseDecimal(text)); },
              {{"+1.5E+3", "1500"},
               {"-.5", "-0.5"},
               {"5.", "5"},
               {"-0", "-0"},
               {"1e999", "inf"},
               {"-1e99999999999999999999", "-inf"},
               {"1e-999", "0"},
               {"", "none"},
               {".", "none"},
               {"1e", "none"},
               {" 1", "none"},
               {"1,5", "none"},
               {"0x10", "none"},
               {"nan", "none"}});
  EXPECT_EQ(decimalLength("-1.5e3V"), 6U);
  EXPECT_EQ(decimalLength("2eV"), 1U);
}

TEST(Numbers, AWholeNumberIsNeverRounded) {
  expectCases([](const std::string& text) { return orNone(parseWhole(text, 16)); },
              {{"fF", "255"},
               {"20000000000000", "9007199254740992"},
               {"20000000000001", "none"},
               {"10000000000000000", "none"},
               {"-1", "none"},
               {"", "none"}});
}

TEST(Quantities, APrefixShiftsTheDigitsBeforeTheyAreRounded) {
  expectCases([](const std::string& text) { return orNone(parseQuantity(text)); },
              {{"0.07 mV", "7e-05"},
               {"1.1kV", "1100"},
               {"2MV", "2000000"},
               {"5pA", "5e-12"},
               {"5Pa", "5"},
               {"3µA", "3e-06"},
               {"5m", "5"},
               {"2min", "120"},
               {"3kV/min", "3000"},
               {"-3dBm", "-3"},
               {"5 apples", "none"},
               {"kV", "none"}});
}

TEST(Quantities, InScpiMIsMilliExceptForHertzAndOhm) {
  expectCases([](const std::string& text) { return orNone(parseQuantity(text, Prefixes::Scpi)); },
              {{"2MV", "0.002"},
               {"2MA", "0.002"},
               {"2MAV", "2000000"},
               {"2mhz", "2000000"},
               {"2MOHM", "2000000"},
               {"2kv", "2000"}});
}

TEST(Durations, AreInSeconds) {
  expectCases([](const std::string& text) { return orNone(parseDuration(text)); },
              {{"2", "2"},
               {"7ns", "7e-09"},
               {"7us", "7e-06"},
               {"7\u00B5s", "7e-06"},
               {"7\u03BCs", "7e-06"},
               {"0.07ms", "7e-05"},
               {"2 S", "2"},
               {"1.5min", "90"},
               {"1.1h", "3960"},
               {"2d", "172800"},
               {"", "none"},
               {"min", "none"},
               {"5m", "none"},
               {"1h30min", "none"}});
}

// Each case names its zone. tests/system/data/test_times.py has local times.
TEST(Dates, AreReadToTheNanosecond) {
  expectCases([](const std::string& text) { return orNone(parseExactTime(text)); },
              {{"1970-01-02 UTC", "86400000000000"},
               {"2001-09-09T01:46:40Z", "1000000000000000000"},
               {"2001-09-09 03:46:40.000000001+02:00", "1000000000000000001"},
               {"2001-09-08T20:16-0530", "999999960000000000"},
               {"1969-12-31T23:59:59.5Z", "-500000000"},
               {"2024-02-29 UTC", "1709164800000000000"},
               {"1700000000123456789", "1700000000123456789"},
               {"2023-02-29 UTC", "none"},
               {"01-02-03", "none"},
               {"2024-01-01T25:00Z", "none"},
               {"2024-01-01 noon", "none"},
               {"2300-01-01 UTC", "none"}});
  EXPECT_EQ(orNone(parseDate("2001-09-09T01:46:40.25Z")), "1000000000.25");
  EXPECT_EQ(orNone(exactTimeOf(1700000000.1)), "1700000000100000000");
}

TEST(Dates, TheEndOfARangeTakesInItsWholeDayOrMinute) {
  expectCases([](const std::string& text) { return orNone(parseEndTime(text)); },
              {{"1970-01-01 UTC", "86399999999999"},
               {"1970-01-01T00:01Z", "119999999999"},
               {"1970-01-01T00:01:00Z", "60000000000"}});
}

TEST(Dates, AreWrittenWithMicroseconds) {
  EXPECT_EQ(formatDate(1'000'000'000'000'042, "%F %T.%f %%f", Zone::Utc),
            "2001-09-09 01:46:40.000042 %f");
  EXPECT_EQ(formatDate(-1, "%F %T.%f", Zone::Utc), "1969-12-31 23:59:59.999999");
}

}  // namespace
}  // namespace tactus
