#include "data/tables/csv.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <functional>
#include <set>

#include "base/diagnostics/diagnostic.hpp"
#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"
#include "base/text/suggest.hpp"
#include "data/tables/csv_columns.hpp"
#include "data/tables/csv_heading.hpp"

namespace tactus::data {
namespace {

using csv::Cell;
using csv::Row;

// What the options or the quotes say of a column.
enum class Kind : std::uint8_t { Open, Text, Numbers, Unused };

bool isBareNumber(const Cell& cell) { return !cell.isQuoted && cell.isNumeric(); }
bool isQuotedCode(const Cell& cell) { return cell.isQuoted && cell.isCode(); }

class TableReader {
 public:
  TableReader(const std::string& path, csv::Grid grid, const CsvOptions& options)
      : path_(path), grid_(std::move(grid)), rows_(grid_.rows), options_(options) {}

  CsvTable read() {
    if (!rows_.empty()) takeHeading();
    if (rows_.empty()) {
      table_.warnings.push_back(
          fmt::format("{} {}", path_,
                      header_.empty() ? "is empty: it has no rows" : "has a header but no rows"));
      return std::move(table_);
    }
    for (const Row& row : rows_) checkRow(row);
    if (grid_.separator == ' ') checkPositions();
    chooseKinds();
    decimal_ = detectDecimal();
    if (!options_.dataLine) warnOfStrayHeading();
    warnOfTotal();
    for (std::size_t index = 0; index < width_; ++index) {
      if (kinds_[index] == Kind::Unused) continue;
      if (!header_.empty()) table_.header.push_back(header_[index]);
      table_.columns.push_back(column(index));
    }
    table_.rows = rows_.size();
    return std::move(table_);
  }

 private:
  [[noreturn]] void refuse(const Row& row, std::string message, std::string hint = {}) const {
    throw InputError({.file = path_, .line = row.line}, std::move(message), std::move(hint));
  }

  void warn(const Row& row, std::string_view message) {
    table_.warnings.push_back(fmt::format("{}:{}: {}", path_, row.line, message));
  }

  // As in {text: ["id"]}.
  [[nodiscard]] std::string option(std::string_view name, std::size_t index) const {
    return fmt::format("{{{}: [{}]}}", name,
                       header_.empty() ? std::to_string(index) : excerpt(header_[index]));
  }

  // The first row whose cell in that column passes the test, or null.
  template <typename Test>
  [[nodiscard]] const Row* find(std::size_t index, Test test) const {
    const auto row = std::find_if(rows_.begin(), rows_.end(), [&](const Row& one) {
      return std::invoke(test, one.cells[index]);
    });
    return row == rows_.end() ? nullptr : &*row;
  }

  template <typename Test>
  [[nodiscard]] bool hasAnywhere(Test test) const {
    return std::any_of(rows_.begin(), rows_.end(), [&test](const Row& row) {
      return std::any_of(row.cells.begin(), row.cells.end(), test);
    });
  }

  [[nodiscard]] const Row* header(std::span<const Row> above) const {
    if (!options_.headerLine) return above.empty() ? nullptr : csv::findHeader(above);
    if (*options_.headerLine == 0) return nullptr;
    if (rows_[0].line != *options_.headerLine)
      refuse({*options_.headerLine}, "headerLine names this line, but it is empty or a comment");
    return rows_.data();
  }

  // A row of data can look like units, so none is dropped without a word.
  void skipUnits(std::span<const Row> belowHeader) {
    rows_ = csv::withoutUnits(belowHeader);
    for (const Row& row : belowHeader.first(belowHeader.size() - rows_.size())) {
      if (csv::isRuledLine(row)) continue;
      warn(row, fmt::format("this row is taken for units, and skipped; pass {{dataLine: {}}} to "
                            "confirm that, or {{dataLine: {}}} to keep it",
                            rows_.empty() ? row.line + 1 : rows_[0].line, row.line));
    }
  }

  void takeHeading() {
    const auto data = std::find_if(rows_.begin(), rows_.end(), [this](const Row& row) {
      return row.line >= options_.dataLine.value_or(SIZE_MAX);
    });
    headerRow_ = header({rows_.begin(), data});
    if (options_.dataLine) {
      rows_ = {data, rows_.end()};
    } else if (headerRow_ != nullptr) {
      skipUnits(rows_.subspan(headerRow_ - rows_.data() + 1));
    }
    if (headerRow_ == nullptr) {
      width_ = csv::usualWidth(rows_);
      return;
    }
    for (const Cell& cell : headerRow_->cells) header_.push_back(cell.text);
    while (header_.back().empty()) header_.pop_back();
    width_ = header_.size();
  }

  [[nodiscard]] std::string hintOnWidth(bool isTooWide) const {
    if (grid_.separator == ' ') {
      return R"(the cells seem to be separated by blanks, so put "" for an empty one, and quotes )"
             R"(around one that has a space; for a single column, pass {separator: ","})";
    }
    if (!isTooWide || grid_.separator != ',') return {};
    return R"(if it has decimal commas, separate the cells with ; or pass {separator: ";"})";
  }

  void checkRow(const Row& row) const {
    const bool isTooWide = row.cells.size() > width_ &&
                           !std::all_of(row.cells.begin() + static_cast<std::ptrdiff_t>(width_),
                                        row.cells.end(), std::mem_fn(&Cell::isEmpty));
    if (isTooWide || row.cells.size() < width_) {
      refuse(row,
             fmt::format("this row has {}, but the table has {}", counted(row.cells.size(), "cell"),
                         counted(width_, "column")),
             hintOnWidth(isTooWide));
    }
    const auto isNamed = [](const std::string& name, const Cell& cell) {
      return name == cell.text;
    };
    if (!header_.empty() && std::equal(header_.begin(), header_.end(), row.cells.begin(), isNamed))
      refuse(row, "the header is repeated here");
  }

  void checkPositions() const {
    const auto hole = csv::findHole(headerRow_, rows_, width_);
    if (!hole) return;
    refuse(*hole->row,
           fmt::format(
               "this row has nothing in column {}, and several words in another",
               header_.empty() ? std::to_string(hole->column + 1) : excerpt(header_[hole->column])),
           hintOnWidth(false));
  }

  [[nodiscard]] std::size_t indexOf(const CsvOptions::Columns::value_type& column) const {
    if (const auto* index = std::get_if<std::size_t>(&column)) {
      if (*index < width_) return *index;
      throw InputError({}, fmt::format("{} has no column with the index {}", path_, *index),
                       fmt::format("its columns are 0 to {}", width_ - 1));
    }
    const auto& name = std::get<std::string>(column);
    const auto found = std::find(header_.begin(), header_.end(), name);
    if (found != header_.end()) return found - header_.begin();
    std::string hint = didYouMean(name, header_);
    if (hint.empty()) {
      hint = header_.empty() ? "it has no header, so give the column's index, from 0"
                             : "its columns are " + abbreviate(join(header_, ", "), 300);
    }
    throw InputError({}, fmt::format("{} has no column {}", path_, excerpt(name)), hint);
  }

  void chooseKinds() {
    kinds_.assign(width_, Kind::Open);
    for (const auto& column : options_.text) kinds_[indexOf(column)] = Kind::Text;
    for (const auto& column : options_.numbers) {
      Kind& kind = kinds_[indexOf(column)];
      if (kind == Kind::Text)
        throw InputError({}, "a column of " + path_ + " is named both as text and as numbers");
      kind = Kind::Numbers;
    }
    const auto isBare = [](const Cell& cell) { return !cell.isQuoted && !cell.isEmpty(); };
    hasBareNumbers_ = hasAnywhere(isBareNumber);
    hasBareCells_ = hasAnywhere(isBare);
    std::set<std::string_view> names;
    for (std::size_t index = 0; index < width_; ++index) {
      if (kinds_[index] == Kind::Open && isSetApartByQuotes(index)) kinds_[index] = Kind::Text;
      if (header_.empty()) continue;
      // Tabs that align a table leave such columns.
      if (header_[index].empty() && find(index, std::not_fn(&Cell::isEmpty)) == nullptr) {
        kinds_[index] = Kind::Unused;
      } else if (!names.insert(header_[index]).second) {
        refuse(*headerRow_, fmt::format("two columns are named {}", excerpt(header_[index])));
      }
    }
  }

  // Quotes mean text unless the writer had another reason for them: it quotes every cell, or the
  // cell has a comma.
  bool isSetApartByQuotes(std::size_t index) {
    const auto isNumberWithComma = [](const Cell& cell) {
      return cell.text.find(',') != std::string::npos &&
             (cell.isNumeric() || cell.hasThousandsMark());
    };
    const auto hasQuotedDigits = [](const Cell& cell) {
      return cell.isQuoted && std::any_of(cell.text.begin(), cell.text.end(), isDigit);
    };
    if (!hasBareCells_ || find(index, hasQuotedDigits) == nullptr ||
        find(index, isNumberWithComma) != nullptr)
      return false;
    const Row* code = find(index, isQuotedCode);
    if (find(index, isBareNumber) == nullptr) return hasBareNumbers_ || code != nullptr;
    if (code == nullptr) return false;
    warn(*code,
         fmt::format("{} is in quotes, so all of column {} is read as text; pass {} or {} to "
                     "say which it is",
                     excerpt(code->cells[index].text), index + 1, option("text", index),
                     option("numbers", index)));
    return true;
  }

  // Visits the cells that may be numbers.
  template <typename Visit>
  void forEachValue(Visit visit) const {
    for (const Row& row : rows_) {
      for (std::size_t index = 0; index < width_; ++index) {
        if (kinds_[index] != Kind::Text) visit(row, index);
      }
    }
  }

  [[nodiscard]] char detectDecimal() const {
    const Row* commaRow = nullptr;
    std::size_t commaIndex = 0;
    bool hasPoint = false;
    bool isCertain = grid_.separator == ';';
    forEachValue([&](const Row& row, std::size_t index) {
      const Cell& cell = row.cells[index];
      if (cell.hasThousandsMark()) {
        refuse(row, fmt::format("{} has a thousands separator", cell.text),
               "save the numbers without one; if it is text, pass " + option("text", index));
      }
      if (!cell.isNumeric()) return;
      hasPoint = hasPoint || cell.text.find('.') != std::string::npos;
      const std::size_t at = cell.text.find(',');
      if (at == std::string::npos) return;
      if (commaRow == nullptr) std::tie(commaRow, commaIndex) = std::pair(&row, index);
      isCertain = isCertain || cell.text.size() != at + 4 || cell.text.starts_with("0,") ||
                  cell.text.starts_with("-0,");
    });
    if (options_.decimal != '\0') return options_.decimal;
    if (commaRow == nullptr) return '.';
    if (isCertain && !hasPoint) return ',';
    refuse(
        *commaRow,
        fmt::format("the comma in {} could be a decimal comma or a thousands separator",
                    commaRow->cells[commaIndex].text),
        fmt::format("{}; if it is text, pass {}",
                    hasPoint ? "other cells have a decimal point, so write all numbers in one way"
                             : R"(if it is a decimal comma, pass {decimal: ","})",
                    option("text", commaIndex)));
  }

  // Whether zeros in front only pad the column's numbers, as in a date or among decimals.
  [[nodiscard]] bool isPadded(std::size_t index) const {
    constexpr std::array words = {"date", "day", "doy", "time", "clock", "hhmm", "utc"};
    const std::string name = header_.empty() ? "" : toLower(header_[index]);
    const auto isInName = [&name](const char* word) {
      return name.find(word) != std::string::npos;
    };
    const auto hasFraction = [this](const Cell& cell) {
      return cell.text.find(decimal_) != std::string::npos;
    };
    return std::any_of(words.begin(), words.end(), isInName) || find(index, hasFraction) != nullptr;
  }

  void warnOfLostDigits(std::size_t index) {
    // Two digits, as in 01, are a month, an hour or a channel.
    const auto losesZeros = [padded = isPadded(index)](const Cell& cell) {
      return cell.isCode() && cell.text[0] == '0' &&
             (cell.isQuoted || (!padded && cell.text.size() > 2));
    };
    const Row* row = find(index, losesZeros);
    // Times in nanoseconds, as `tactus export` writes them, lose less than a microsecond.
    if (row == nullptr && (header_.empty() || !header_[index].ends_with("_ns")))
      row = find(index, &Cell::hasTooManyDigits);
    if (row == nullptr) return;
    const Cell& cell = row->cells[index];
    warn(*row, fmt::format("{} is read as the number {}; pass {} to keep its digits, or {} if that "
                           "is right",
                           excerpt(cell.text), formatNumber(cell.number(decimal_).value_or(NAN)),
                           option("text", index), option("numbers", index)));
  }

  void warnOfStrayHeading() {
    strayHeading_ = csv::findStrayHeading(
        rows_, [this](std::size_t index) { return index < width_ && kinds_[index] == Kind::Open; });
    if (strayHeading_ == nullptr) return;
    const bool followsNames = strayHeading_ != rows_.data() && !(strayHeading_ - 1)->hasNumber() &&
                              !csv::isRuledLine(*(strayHeading_ - 1));
    if (followsNames && csv::looksLikeUnits(*strayHeading_)) {
      return warn(
          *strayHeading_,
          fmt::format("this row has units above columns of numbers, which are therefore read as "
                      "text; if line {0} is the header, pass {{headerLine: {0}, dataLine: {1}}}, "
                      "and if it holds notes, {{dataLine: {1}}}",
                      (strayHeading_ - 1)->line, strayHeading_->line + 1));
    }
    warn(*strayHeading_,
         fmt::format("this row has words above columns of numbers, which are therefore read as "
                     "text; if it holds units or notes, pass {{dataLine: {}}}, and if it is the "
                     "header, {{headerLine: {}}}",
                     strayHeading_->line + 1, strayHeading_->line));
  }

  void warnOfTotal() {
    const Row& last = rows_.back();
    const std::string label = toLower(last.cells[0].text);
    if (last.hasNumber() && (label == "total" || label == "totals" || label == "sum"))
      warn(last,
           "this row seems to be a total, but is read as data; put a # before it to leave it out");
  }

  // `odd` is the column's first row that has no number.
  void warnOfText(std::size_t index, const Row& odd) {
    if (strayHeading_ != nullptr && odd.line <= strayHeading_->line) return;
    std::ptrdiff_t surplusOfNumbers = 0;
    for (const Row& row : rows_) {
      const Cell& cell = row.cells[index];
      if (!cell.isPlaceholder()) surplusOfNumbers += cell.isNumeric() ? 1 : -1;
    }
    if (surplusOfNumbers < 0 || find(index, &Cell::isNumeric) == nullptr) return;
    const bool mayBeUnits = &odd == rows_.data() && !odd.hasNumber();
    warn(odd,
         fmt::format("{} is no number, so all of column {} is read as text{}",
                     excerpt(odd.cells[index].text), index + 1,
                     mayBeUnits ? fmt::format("; if this row holds units, pass {{dataLine: {}}}",
                                              odd.line + 1)
                                : ""));
  }

  CsvTable::Column column(std::size_t index) {
    if (kinds_[index] == Kind::Text) return texts(index);
    std::vector<double> numbers;
    for (const Row& row : rows_) {
      const Cell& cell = row.cells[index];
      if (const auto number = cell.number(decimal_)) {
        numbers.push_back(*number);
      } else if (kinds_[index] != Kind::Numbers) {
        warnOfText(index, row);
        return texts(index);
      } else if (cell.isPlaceholder()) {
        numbers.push_back(NAN);
      } else {
        refuse(row, fmt::format("{} is no number, but its column is named in {}",
                                excerpt(cell.text), option("numbers", index)));
      }
    }
    if (kinds_[index] == Kind::Open) warnOfLostDigits(index);
    return numbers;
  }

  [[nodiscard]] std::vector<std::string> texts(std::size_t index) const {
    std::vector<std::string> result;
    result.reserve(rows_.size());
    for (const Row& row : rows_) result.push_back(row.cells[index].text);
    return result;
  }

  const std::string& path_;
  csv::Grid grid_;
  std::span<const Row> rows_;  // the data, once the heading is taken
  const CsvOptions& options_;
  const Row* headerRow_ = nullptr;
  const Row* strayHeading_ = nullptr;
  bool hasBareNumbers_ = false;
  bool hasBareCells_ = false;
  std::vector<std::string> header_;
  std::vector<Kind> kinds_;
  std::size_t width_ = 0;
  char decimal_ = '.';
  CsvTable table_;
};

}  // namespace

CsvTable parseCsv(const std::string& path, std::string_view text, const CsvOptions& options) {
  const std::size_t firstLine =
      options.headerLine == 0 ? options.dataLine.value_or(1) : options.headerLine.value_or(1);
  return TableReader(path, csv::cutIntoCells(path, text, options.separator, firstLine), options)
      .read();
}

}  // namespace tactus::data
