#include <gtest/gtest.h>

#include "base/diagnostics/script_error.hpp"
#include "drivers/guard/guard.hpp"

namespace tactus {
namespace {

using Lines = std::initializer_list<std::string_view>;
using namespace std::string_view_literals;

bool passes(const drivers::Guard& guard, std::string_view line) {
  try {
    guard.check("HV", line);
    return true;
  } catch (const ScriptError&) {
    return false;
  }
}

bool passes(const char* name, const char* line, std::size_t argument = 0) {
  return passes(
      drivers::Guard({{drivers::SettingName(name), 0, 3000, argument}}, drivers::lineSyntax()),
      line);
}

drivers::Guard atMost(double max, const char* name,
                      drivers::SyntaxPointer syntax = drivers::lineSyntax()) {
  return {{{.setting = drivers::SettingName(name), .max = max}}, std::move(syntax)};
}

void expectRefused(const drivers::Guard& guard, Lines lines) {
  for (const std::string_view line : lines) EXPECT_FALSE(passes(guard, line)) << "sent " << line;
}

void expectSent(const drivers::Guard& guard, Lines lines) {
  for (const std::string_view line : lines) EXPECT_TRUE(passes(guard, line)) << "refused " << line;
}

TEST(Limits, CatchEverySpellingOfTheCommand) {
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

TEST(Limits, ANumberInThePatternPicksOneChannel) {
  EXPECT_FALSE(passes("SOURce2:VOLTage", "SOUR2:VOLT 5000"));
  EXPECT_TRUE(passes("SOURce2:VOLTage", "SOUR1:VOLT 5000"));
  EXPECT_TRUE(passes("SOURce2:VOLTage", "VOLT 5000"));
  EXPECT_FALSE(passes("SOURce1:VOLTage", "VOLT 5000"));
  EXPECT_FALSE(passes("SOURce:VOLTage", "SOUR7:VOLT 5000"));
}

TEST(Limits, FollowThePathAfterASemicolon) {
  EXPECT_FALSE(passes("OUTPut:RAMP:RATE", "OUTP:RAMP:MODE 1;RATE 5000"));
  EXPECT_TRUE(passes("OUTPut:RAMP:RATE", "OUTP:RAMP:MODE 1;:RATE 5000"));
}

TEST(Limits, KnowInstrumentsThatAreNotScpi) {
  EXPECT_TRUE(passes("SETP", "SETP 5000,20", 2));
  EXPECT_FALSE(passes("SETP", "SETP 1,5000", 2));
  EXPECT_FALSE(passes("SETP", "SETP 1", 2));
  EXPECT_TRUE(passes("VSET", "VSET1:12.5"));
  EXPECT_FALSE(passes("VSET", "VSET1:5000"));
  EXPECT_FALSE(passes("VSET", "VSET1:-1"));
  EXPECT_FALSE(passes("smua.source.levelv", "smua.source.levelv = 5000"));
}

TEST(Limits, RefuseAPatternWithAValue) {
  EXPECT_THROW(drivers::SettingName("SOUR:VOLT 5"), std::invalid_argument);
  EXPECT_THROW(drivers::SettingName(""), std::invalid_argument);
}

TEST(Limits, FindAHeaderHoweverItIsSpaced) {
  const drivers::Guard guard = atMost(100, "SOURce:VOLTage");
  expectRefused(guard, {"SOUR:VOLT5000.0",
                        "SOUR: VOLT 5000",
                        "SOUR :VOLT 5000",
                        "SOUR::VOLT 5000",
                        ": SOUR : VOLT : LEV 5000",
                        "VOLT5e3",
                        "VOLT+5000",
                        "VOLT.5e4",
                        "VOLT5000 V",
                        "VOLT5000?",
                        "VOLT 5000?",
                        "VOLT,5000",
                        "VOLT(5000)",
                        "VOLT:5000",
                        "VOLT::5000",
                        "VOLT 50 00",
                        "VO LT 5000",
                        "VOLTS 5000",
                        "VOL 5000",
                        "VOLTMAX",
                        "VOLT:UP",
                        "VOLT500 0",
                        "SOUR 2:VOLT 5000",
                        "CH1:VOLT 5000",
                        "OUTP ON VOLT 5000",
                        "OUTP ON,VOLT 5000",
                        "OUTP ON :SOUR:VOLT 5000",
                        "OUTP ON :VOLT 5000",
                        "VOLT 5;LEV 5000",
                        "VOLT 5,000",
                        "VOLT\"5000\"",
                        "VOLT '5000'",
                        "VOLT 5000 (@1)",
                        "VOLT 0x100",
                        "VOLT 1 E3"});
  expectSent(guard, {"SOUR:VOLT50.0",
                     "SOUR: VOLT 50",
                     "VOLT2 50",
                     "VOLT50",
                     "VOLT 50 (@1)",
                     "VOLT2?",
                     "VOLT ?",
                     "VOLT 5;CURR 500",
                     "VOLT:LEV 5;CURR 500",
                     "SOUR:FUNC VOLT",
                     "VOLT 50;",
                     "FORM:ELEM VOLT,CURR",
                     "CONF:VOLT 1000",
                     "MEAS:VOLT? 1000",
                     "SENS: VOLT 5000",
                     "SENS1:VOLT 5000",
                     "MAX_VOLT 5000",
                     "VOLT_LIM 5000",
                     "VOLT:RANG 1000",
                     "VOLT:RANG:AUTO ON",
                     "VOLT:MODE FIX",
                     "VOLT:PROT:LEV 5000",
                     "VOLT:DC:RANG 1000",
                     "SOUR:VOLT:RANG 1000;MODE FIX",
                     "SENS:FUNC 'VOLT'",
                     "DISP:TEXT 'VOLT 5000'"});
}

TEST(Limits, KnowWhichWordsMayBeLeftOut) {
  for (const char* name : {"FREQuency", "FREQ:CW", "[SOURce:]FREQuency[:CW|:FIXed]",
                           "[:SOURce<n>]:FREQuency[:CW|FIXed]", "SOURce[1|2]:FREQuency{:CW|:FIXed}",
                           "SOURce#:FREQ[uency]", "[SOURce[1]|2:]FREQuency",
                           "SOURce{1|2}:FREQuency", "[:SOURce[<n>]]:FREQuency[:FIXed]"}) {
    SCOPED_TRACE(name);
    expectRefused(atMost(1e9, name), {"FREQ:CW 5e9", "FREQ:FIX 5e9", "FREQ 5e9",
                                      "SOUR2:FREQUENCY 5e9", "FREQ:CW MAX", "FREQ:STOP 5e9"});
    expectSent(atMost(1e9, name), {"FREQ:CW 5e8", "SOUR2:FREQ:FIX 1GHZ", "FREQ:STOP 5e8",
                                   "FREQ:MODE CW", "FREQ:SPAN 5e9", "FREQ:CW?"});
  }
  expectRefused(atMost(1, "SENSe:CURRent:PROTection"), {"CURR:PROT 2", "SENS:CURR:DC:PROT:LEV 2"});
  expectRefused(atMost(1, "VOLTage:RANGe:UPPer"), {"VOLT:RANG 2"});
  expectSent(atMost(1, "VOLTage:PROTection"), {"VOLT 2"});
  expectRefused(atMost(1, "CH<n>V"), {"CH2V 2", "CH2V2"});
}

TEST(Limits, LetACommandWithALimitOfItsOwnBe) {
  const drivers::Guard guard({{.setting = drivers::SettingName("VOLTage"), .max = 100},
                              {.setting = drivers::SettingName("VOLTage:TRIP"), .max = 500},
                              {.setting = drivers::SettingName("VOLT:LEV"), .max = 90}},
                             drivers::lineSyntax());
  expectSent(guard, {"VOLT:TRIP 400", "VOLT 90"});
  expectRefused(guard, {"VOLT:TRIP 600", "VOLT 95", "VOLT:TRIG 400"});
}

TEST(Limits, KeepChannelsApart) {
  expectSent(atMost(100, "SOURce1:VOLTage"), {"SOUR2:VOLT 5000", ":SOURCE2:VOLT:LEV 5000"});
  expectRefused(atMost(100, "SOURce1:VOLTage"),
                {"SOUR1:VOLT 5000", "SOUR01:VOLT 5000", "SOUR:VOLT 5000"});
  expectRefused(atMost(100, "SOURce2:VOLTage"),
                {"VOLT 5000,(@1:3)", "VOLT2 5000", "SOUR2:CURR 1;VOLT 5000"});
  expectSent(atMost(100, "SOURce2:VOLTage"), {"VOLT 5000,(@1,3)"});
  expectRefused(atMost(100, "VSET2"), {"VSET2:5000", "VSET25000", "VSET2,5000"});
  expectSent(atMost(100, "VSET2"), {"VSET1:5000", "VSET2:50", "VSET250", "VSET2?"});
}

TEST(Limits, HoldForEveryReadingOfASuffix) {
  expectRefused(atMost(100, "VOLTage"),
                {"VOLT 5K", "VOLT 5 k", "VOLT 5M", "VOLT 5MA", "VOLT 5G", "VOLT 50DBV"});
  expectSent(atMost(100, "VOLTage"),
             {"VOLT 0.05K", "VOLT 500m", "VOLT 500mV", "VOLT 50 V", "VOLT 5VPP"});
  expectRefused(atMost(1e9, "FREQuency"), {"FREQ 5G", "FREQ 5000M", "FREQ 5000MHZ", "FREQ 1T"});
  expectSent(atMost(1e9, "FREQuency"), {"FREQ 0.5G", "FREQ 500M", "FREQ 500MHz", "FREQ 5K"});
  expectSent(atMost(1, "CURRent"), {"CURR 500MA", "CURR 500mA", "CURR 5PA"});
  expectSent(atMost(400, "TEMPerature"), {"TEMP 300K", "TEMP 300 CEL"});
  expectSent(atMost(9, "FIELd"), {"FIELD 2T"});
  expectRefused(atMost(400, "SETP"), {"SETP 300K", "SETP 5000PA", "SETP 5MPa"});
}

TEST(Limits, AllowForCommasInsideANumber) {
  expectRefused(atMost(1e9, "FREQuency"),
                {"FREQ 2,400,000,000", "FREQ 1,200 MHz", "FREQ 1,200,000 kHz"});
  expectRefused(atMost(100, "VOLTage"), {"VOLT 100,5", "VOLT 1,050"});
  expectSent(atMost(100, "VOLTage"), {"VOLT 1,100", "VOLT 99,5", "LIST:VOLT 10,100,100"});
  expectSent(atMost(500, "LIST:VOLTage"), {"LIST:VOLT 100,200,300"});
}

TEST(Limits, CheckWhatMayBeTheSameSetting) {
  for (const char* name : {"SOURce2:VOLTage", "SOURce(1|2):VOLTage", "SOUR*:VOLT"})
    expectRefused(atMost(20, name),
                  {"SOUR2:VOLT 50", "CH2:VOLT 50", "SOUR:CHAN2:VOLT 50", "SOUR2:LIST:VOLT 1,50"});
  expectSent(atMost(20, "SOURce2:VOLTage"), {"CH1:VOLT 50", "SOUR2:LIST:VOLT:POIN 50"});
  expectRefused(atMost(25, "PA"), {"1PA30mm"});
  expectSent(atMost(25, "PA"), {"1PA20mm"});
}

TEST(Limits, ReadAValueRightBehindATerseName) {
  expectRefused(atMost(100, "SV"), {"SV150.5", "SV150", "sv 150", "SV=150", "SV1E3", "SV1K",
                                    "SV0x99", "#01SV150", "\x02SV150\x03", "SV50SV150", "SVMAX"});
  expectSent(atMost(100, "SV"), {"SV50", "SV50.5", "SV-150", "SV?", "?SV", "\x02SV50\x03",
                                 "SVX 500", "SVMAX 500", "SV1O?", "SV50X"});
  expectRefused(atMost(100, "PA"), {"1PA9999", "01PA+9999", "1PA5;2PA9999", "1P A9999", "1PA99 99",
                                    "1MO1PA9999", "1:PA9999"});
  expectSent(atMost(100, "PA"), {"1PA99", "1PA?", "1PA", "1PR9999", "PAUSE 500", "200PA5"});
  expectRefused(atMost(5, "J"), {"@2J9.0", "@AJ9", "#0FJ9", "J6"});
  expectSent(atMost(5, "J"), {"J5", "@2J4.5", "JOG 500", "ADJ 500"});
  expectRefused(atMost(100, "2PA"), {"2PA9999", "02PA9999"});
  expectSent(atMost(100, "2PA"), {"1PA9999", "12PA9999"});
}

TEST(Limits, TakeNamesThatAreNoMnemonics) {
  for (const drivers::SyntaxPointer& syntax :
       {drivers::lineSyntax(), drivers::pvSyntax(""), drivers::methodSyntax()}) {
    expectRefused(atMost(100, "HV-PS:VSET", syntax),
                  {"HV-PS:VSET 5000", "HV-PS:VSET.VAL 5000", "HV-PS:VSET\t5000"});
    expectSent(atMost(100, "HV-PS:VSET", syntax),
               {"HV-PS:VSET 50", "HV-PS:VSET.VAL 50", "HV-PS:VSET?", "HV-PS:VSET.HIHI 5000",
                "HV-PS:ISET 5000", "LV-PS:VSET 5000"});
    expectRefused(atMost(100, "XF:31ID{PS:1}V-SP.VAL", syntax), {"XF:31ID{PS:1}V-SP 5000"});
    expectSent(atMost(100, "XF:31ID{PS:1}V-SP", syntax),
               {"XF:31ID{PS:1}V-SP 50", "XF:31ID{PS:2}V-SP 5000"});
    expectRefused(atMost(100, "PS:01:V2", syntax), {"PS:01:V2 5000"});
    expectSent(atMost(100, "PS:01:V2", syntax), {"PS:01:V2 50", "PS:02:V2 5000", "PS:01:V3 5000"});
    expectRefused(atMost(100, "M1.VELO", syntax), {"M1.VELO 5000"});
    expectSent(atMost(100, "M1.VELO", syntax), {"M1.VELO 50", "M1 5000", "M2.VELO 5000"});
  }
}

TEST(Limits, KnowEverySpellingOfAPv) {
  for (const char* name : {"HV:volts", "LAB:HV:volts", "HV:volts.VAL"}) {
    const drivers::Guard guard = atMost(9, name, drivers::pvSyntax("LAB:"));
    expectRefused(guard,
                  {"HV:volts 10", "HV:volts. 10", "HV:volts.VAL$ 5", "HV:volts.{\"ts\":{}} 10",
                   "HV:volts.VAL[0] 10", "HV:volts.RVAL 5", "HV:volts 1,10", "HV:volts \"10\""});
    expectSent(guard, {"HV:volts 9", "HV:volts 0x9", "HV:voltsMax 10", "HV:volts.DRVH 10",
                       "HV:volts:LEV 10"});
  }
}

TEST(Limits, FindEachAssignmentOfALine) {
  const drivers::Guard guard = atMost(100, "smua.source.levelv");
  expectRefused(
      guard, {"smua.source.levelv = 1 smua.source.levelv = 5000",
              "smua.source.output = 1 smua.source.levelv=5000",
              "smua.source.levelv = 1; smua.source.levelv = 5000", "smua . source . levelv = 5000",
              "smua.source[\"levelv\"] = 5000", "node[1].smua.source.levelv = 5000",
              "smua.source.levelv = 5 * 1000", "smua.source.levelv = 5 and 5000",
              "smua.source.levelv = v", "a, smua.source.levelv = 1, 5000",
              "smua.source.levelv, a = 5000, 1", "smua.source.levelv --[[x]] = 5000",
              "smua.source.levelv = 5 .. \"000\"", "s = smua s.source.levelv = 5000",
              "s.levelv = 5000", "if x then smua.source.levelv = 5000 end"});
  expectSent(guard, {"smua.source.levelv = 50", "smua.source.levelv=5 smua.source.limiti = 500",
                     "print(smua.source.levelv)", "smub.source.levelv = 5000",
                     "smua.source.levelv = 5 -- 5000", "x = smua.source.levelv y = 500",
                     "print(smua.source.levelv, smua.source.limiti)",
                     "print(smua.source.levelv == 500)", "if x then smua.source.levelv = 50 end"});
}

TEST(Limits, AreNotHiddenByQuotesBlocksOrControlBytes) {
  const drivers::Guard guard = atMost(100, "VOLTage");
  expectRefused(guard,
                {"DATA #13a\"b;VOLT 5000;DISP \"x\"", "DATA #12 \";VOLT 5000;DISP \" x\"",
                 "DISP it's;VOLT 5000;DISP it's", "DISP \"a\\\";VOLT 5000;DISP \"b\"",
                 "DISP \"a\\\" \";VOLT 5000;DISP \" b\"", "\x01VOLT 5000", "VOLT\0005000"sv,
                 "VO\x01LT 5000", "VOLT 5\00000"sv, "OUTP ON\x03VOLT 5000",
                 "DISP \"a\x03;VOLT 5000;\"", "VOLX\bT 5000", "VOLT\u00A05000", "\uFEFFVOLT 5000"});
  expectSent(guard, {"DATA #13a\"b;VOLT 50", "DATA #12\b\x7F", "\x05",
                     "DISP \"say \"\"a;VOLT 5000\"\"\""});
}

TEST(Limits, CountADevicesArgumentsAsItDoes) {
  const drivers::Guard guard({{.setting = drivers::SettingName("SET"), .max = 100, .argument = 2}},
                             drivers::methodSyntax());
  expectRefused(guard, {"SET (1,5000,2),5", "SET 1,0xFFF"});
  expectSent(guard, {"SET \"a,5000\",5", "SET 5000,0x10"});
}

}  // namespace
}  // namespace tactus
