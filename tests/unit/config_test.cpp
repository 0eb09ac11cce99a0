// Configuration files: from their text to a tree of settings, and from that to checked values.
#include "base/config/settings_reader.hpp"
#include "base/text/numbers.hpp"
#include "tests/unit/parser_cases.hpp"
#include "tests/unit/scratch_folder.hpp"

namespace tactus {
namespace {

Setting readConfigText(const std::string& text) {
  const ScratchFolder folder;
  writeBytes(folder.pathOf("site.cfg"), text);
  writeBytes(folder.pathOf("part.cfg"), "\n\n  inner = 2;\n");
  return readConfigFile(folder.pathOf("site.cfg"));
}

std::string describe(const Setting& setting) {
  using enum Setting::Kind;
  const std::string name = setting.name.empty() ? "" : setting.name + "=";
  if (setting.kind == Number) return name + formatNumber(setting.number);
  if (setting.kind == Boolean) return name + (setting.number != 0 ? "true" : "false");
  if (setting.kind == Text) return name + "'" + setting.text + "'";
  std::string parts;
  for (const Setting& child : setting.children)
    parts += (parts.empty() ? "" : " ") + describe(child);
  return name + (setting.kind == Group ? "{" + parts + "}" : "(" + parts + ")");
}

std::string configTree(const std::string& text) { return describe(readConfigText(text)); }

struct Complaints final : Reporter {
  void report(Diagnostic diagnostic) override { all.push_back(std::move(diagnostic)); }
  std::vector<Diagnostic> all;
};

TEST(ConfigFile, ReadsEveryKindOfValue) {
  expectCases(configTree,
              {{"", "{}"},
               {"a = 1; b : -2.5e3; c = 0x1F; d = 5000000000; e = 7L",
                "{a=1 b=-2500 c=31 d=5000000000 e=7}"},
               {"a = true; b = FALSE; c = \"x\\\"#\"\n \"y\";", "{a=true b=false c='x\"#y'}"},
               {"a = [1, \"b\", ]; c = ({ d = (); }, { });", "{a=(1 'b') c=({d=()} {})}"},
               {"# one\na = 1; // two\n/* three\n*/ b = 2;", "{a=1 b=2}"},
               {"a = 1;\n@include \"part.cfg\"\nb = 3;", "{a=1 inner=2 b=3}"}});
}

TEST(ConfigFile, ASettingKnowsItsPlaceAlsoBehindAnInclude) {
  const Setting root = readConfigText("@include \"part.cfg\"\n/*\n*/ moduleName = 1; name = 2;");
  const Place& inner = root.children.at(0).place;
  const Place& name = root.children.at(2).place;
  EXPECT_TRUE(inner.file.ends_with("/part.cfg") && name.file.ends_with("/site.cfg"));
  EXPECT_EQ((std::vector{inner.line, inner.column, name.line, name.column}),
            (std::vector<std::size_t>{3, 3, 3, 20}));
}

TEST(ConfigFile, AnErrorPointsAtItsPlace) {
  expectCases(configTree,
              {{"a = 1;\na = 2;", "2:1 this setting is given twice"},
               {"a = \"b;", "1:5 this text has no closing quote on its line"},
               {"a = 20ms;", "1:5 20ms is not a number"},
               {"a = 9007199254740993;",
                "1:5 9007199254740993 has more than the 53 bits that a number holds"},
               {"a = (\n{ b = 1; );", "2:10 expected } here, to close the { of line 2"},
               {"\na = { b = 1;", "2:5 this { is never closed"},
               {"a = 1; /* b", "1:8 this comment is never closed"},
               {"a = (1 \"b\");", "1:8 expected a comma before this text"},
               {"a = 1;\nb = ;", "2:1 this line doesn't follow the syntax of a configuration file"},
               {"@include \"site.cfg\"", "1:10 there are too many includes"}});
}

TEST(SettingsReader, GivesValuesByNameAndType) {
  const Setting root = readConfigText(
      R"(port = 5025; gap = "20ms"; wait = 1.5; on = true; one = "a"; two = ["a", "b"];)");
  Complaints complaints;
  SettingsReader reader(root, complaints);
  EXPECT_EQ(reader.whole("port", 1, 65535), 5025U);
  EXPECT_EQ(reader.duration("gap"), 20 * millisecond);
  EXPECT_EQ(reader.duration("wait"), 1500 * millisecond);
  EXPECT_EQ(reader.flag("on"), true);
  EXPECT_EQ(reader.texts("one"), std::vector<std::string>{"a"});
  EXPECT_EQ(reader.texts("two"), (std::vector<std::string>{"a", "b"}));
  EXPECT_FALSE(reader.number("absent"));
  reader.warnOfUnknownKeys();
  EXPECT_EQ(placed(complaints.all), "");
}

TEST(SettingsReader, ReportsAWrongOrUnknownSettingAndGivesNothingForIt) {
  const Setting root = readConfigText("port = 1.5;\ngap = -1;\nmax = \"5\";\nadress = \"a\";");
  Complaints complaints;
  SettingsReader reader(root, complaints);
  EXPECT_FALSE(reader.whole("port", 1, 9) || reader.duration("gap") || reader.number("max") ||
               reader.text("address"));
  reader.warnOfUnknownKeys();
  ASSERT_EQ(placed(complaints.all),
            "1:1 port must be a whole number from 1 to 9, not 1.5\n"
            "2:1 gap must be a duration, such as 0.02 or \"20ms\"\n"
            "3:1 max must be a number, without quotes\n"
            "4:1 the setting adress is unknown, and is ignored\n");
  EXPECT_EQ(complaints.all.back().hint, "did you mean address?");
}

}  // namespace
}  // namespace tactus
