// From the text of a table to its columns. tests/system/data/test_tables.py has many more real
// files.
#include "data/tables/csv.hpp"

#include "base/text/numbers.hpp"
#include "tests/unit/parser_cases.hpp"

namespace tactus {
namespace {

// The warnings, and then each column behind its name.
std::string describe(const data::CsvTable& table) {
  std::string text;
  for (const std::string& warning : table.warnings) text += warning + '\n';
  for (std::size_t index = 0; index < table.columns.size(); ++index) {
    text += (index == 0 ? "" : " | ") + (table.header.empty() ? "" : table.header.at(index)) + ":";
    if (const auto* numbers = std::get_if<std::vector<double>>(&table.columns[index])) {
      for (const double number : *numbers) text += " " + formatNumber(number);
    } else {
      for (const std::string& cell : std::get<std::vector<std::string>>(table.columns[index]))
        text += " '" + cell + "'";
    }
  }
  return text;
}

std::string columnsOf(const std::string& text) { return describe(data::parseCsv("a.csv", text)); }

TEST(Csv, FindsTheSeparatorAndTheDecimalMark) {
  const std::string same = "U: 1.5 3 | I: 2 4.25";
  expectCases(columnsOf, {{"U,I\n1.5,2\n3,4.25\n", same},
                          {"U;I\n1,5;2\n3;4,25", same},
                          {"U\tI\n1.5\t2\n3\t4.25\n", same},
                          {"U|I\n1.5|2\n3|4.25\n", same},
                          {"  U     I\n1.5     2\n  3  4.25\n", same},
                          {"sep=;\nU;I\n1.5;2\n3;4.25\n", same}});
}

TEST(Csv, ReadsQuotesCommentsAndEmptyCells) {
  expectCases(columnsOf, {{"name,n\n\"a,\"\"b\"\"\nc\",1\n", "name: 'a,\"b\"\nc' | n: 1"},
                          {"# a comment\nU,I\n\n1,\n# another\n,4\n", "U: 1 nan | I: nan 4"},
                          {"1.5,2.5\n3.5,4.5\n", ": 1.5 3.5 | : 2.5 4.5"}});
}

TEST(Csv, SaysWhatItCouldNotRead) {
  expectCases(columnsOf, {{"", "a.csv is empty: it has no rows\n"},
                          {"a,b\n1,2\n3,\"4\n", "3:0 a quote is never closed"},
                          {"a,b\n1,2\n3,x\n5,6\n",
                           "a.csv:3: \"x\" is no number, so all of column 2 is read as text\na: 1 "
                           "3 5 | b: '2' 'x' '6'"}});
}

TEST(Csv, OptionsOverruleWhatIsDetected) {
  EXPECT_EQ(describe(data::parseCsv("a.csv", "id,n\n007,1\n", {.text = {"id"}})),
            "id: '007' | n: 1");
  EXPECT_EQ(describe(data::parseCsv("a.csv", "1,5\n2,5\n", {.separator = ';', .decimal = ','})),
            ": 1.5 2.5");
  EXPECT_EQ(
      describe(data::parseCsv("a.csv", "x,y\na,b\nV,A\n1,2\n", {.headerLine = 2, .dataLine = 4})),
      "a: 1 | b: 2");
}

}  // namespace
}  // namespace tactus
