#include "stdlib/csv.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <optional>
#include <set>
#include <span>

#include "vm/diagnostic.hpp"
#include "vm/text/numbers.hpp"
#include "vm/text/strings.hpp"

namespace tactus {
namespace {

struct Row {
  [[nodiscard]] std::size_t filled() const {
    return std::count_if(cells.begin(), cells.end(),
                         [](const auto& cell) { return !cell.empty(); });
  }

  std::size_t line;
  std::vector<std::string> cells;
};

// RFC 4180's quoting. Empty rows and lines that start with # are dropped.
class RowReader {
 public:
  RowReader(std::string_view text, char separator) : rest_(text), separator_(separator) {}

  std::vector<Row> read(std::size_t most) {
    std::vector<Row> rows;
    for (; !rest_.empty() && rows.size() < most; ++line_) {
      Row row{line_};
      if (rest_.starts_with('#')) {
        take(std::min(rest_.find('\n'), rest_.size()) + 1);
        continue;
      }
      do {
        row.cells.push_back(cell());
      } while (take(1).starts_with(separator_));
      if (row.filled() > 0) rows.push_back(std::move(row));
    }
    return rows;
  }

  std::size_t unclosedQuoteLine = 0;

 private:
  std::string_view take(std::size_t size) {
    const std::string_view taken = rest_.substr(0, size);
    rest_.remove_prefix(taken.size());
    return taken;
  }

  std::string cell() {
    std::string content;
    while (rest_.starts_with(' ') && separator_ != ' ') take(1);
    for (bool first = true; rest_.starts_with('"'); first = false) {
      const std::size_t close = rest_.find('"', 1);
      if (close == std::string_view::npos) unclosedQuoteLine = line_;
      content += take(close).substr(first ? 1 : 0);
      take(1);
    }
    line_ += std::count(content.begin(), content.end(), '\n');
    content += take(rest_.find_first_of(std::string{separator_, '\n'}));
    return std::string(trim(replaceAll(content, "\u00A0", " ")));
  }

  std::string_view rest_;
  char separator_;
  std::size_t line_ = 1;
};

// How many cells most rows have, and how many rows those are.
std::pair<std::size_t, std::size_t> usualWidth(const std::vector<Row>& rows) {
  std::map<std::size_t, std::size_t> counts;
  for (const Row& row : rows) ++counts[row.cells.size()];
  std::pair<std::size_t, std::size_t> usual;
  for (const auto& entry : counts) {
    if (entry.second >= usual.second) usual = entry;
  }
  return usual;
}

// The comma comes last, because it may be a decimal comma.
char detectSeparator(std::string_view text) {
  for (const char candidate : {'\t', ';', '|'}) {
    if (usualWidth(RowReader(text, candidate).read(100)).first > 1) return candidate;
  }
  return ',';
}

std::optional<double> cellNumber(std::string_view cell, char decimal) {
  if (cell.empty() || equalIgnoringCase(cell, "nan")) return NAN;
  if (equalIgnoringCase(cell, "inf") || equalIgnoringCase(cell, "-inf"))
    return cell[0] == '-' ? -HUGE_VAL : HUGE_VAL;
  if (decimal == ',' && cell.find('.') != std::string_view::npos) return std::nullopt;
  return parseDecimal(replaceAll(replaceAll(cell, "\u2212", "-"), std::string{decimal}, "."));
}

bool looksNumeric(const std::string& cell) {
  return std::any_of(cell.begin(), cell.end(), isDigit) &&
         (cellNumber(cell, '.') || cellNumber(cell, ','));
}

// 1,234.5 or 1 234,5 or 1'234.
bool hasThousandsMark(const std::string& cell) {
  const std::size_t mark = cell.find_first_of(",. '");
  if (mark == std::string::npos || mark == 0 || mark > 4 || cell.size() < mark + 4 ||
      looksNumeric(cell))
    return false;
  const bool groupOfThree =
      std::all_of(&cell[mark + 1], &cell[mark + 4], isDigit) && !isDigit(cell[mark + 4]);
  // An IP address has groups of three too.
  return groupOfThree && std::count(cell.begin(), cell.end(), '.') < 3 &&
         cell.find_first_not_of("+-0123456789,. '") == std::string::npos;
}

class TableReader {
 public:
  TableReader(const std::string& path, std::vector<Row> rows, CsvOptions options)
      : path_(path),
        all_(std::move(rows)),
        rows_(all_),
        options_(options),
        width_(usualWidth(all_).first) {}

  CsvTable read() {
    CsvTable table;
    if (rows_.empty()) return table;
    table.header = takeHeader();
    for (const Row& row : rows_) checkRow(row, table.header);
    if (options_.decimal == '\0') options_.decimal = detectDecimal();
    for (std::size_t index = 0; index < width_; ++index)
      table.columns.push_back(column(index, table.warnings));
    table.rows = rows_.size();
    return table;
  }

 private:
  [[noreturn]] void refuse(const Row& row, std::string message, std::string hint = {}) const {
    throw InputError({.file = path_, .line = row.line}, std::move(message), std::move(hint));
  }

  static bool isHeader(const Row& row) {
    return std::none_of(row.cells.begin(), row.cells.end(), looksNumeric);
  }

  // Rows with fewer cells above a header are a title.
  std::vector<std::string> takeHeader() {
    std::size_t first = 0;
    std::size_t mostFilled = 0;
    for (const Row& row : rows_) mostFilled = std::max(mostFilled, std::min(row.filled(), width_));
    while (rows_[first].filled() < mostFilled) ++first;
    if (!isHeader(rows_[first])) first = 0;
    if (!isHeader(rows_[first])) return {};

    const Row& row = rows_[first];
    rows_ = rows_.subspan(first + 1);
    std::vector<std::string> header = row.cells;
    while (header.back().empty()) header.pop_back();
    width_ = header.size();
    std::set<std::string_view> seen;
    for (const std::string& name : header) {
      if (!seen.insert(name).second)
        refuse(row, fmt::format("two columns are named {}", excerpt(name)));
    }
    return header;
  }

  void checkRow(const Row& row, const std::vector<std::string>& header) const {
    const bool extra = row.cells.size() > width_ &&
                       std::any_of(row.cells.begin() + static_cast<std::ptrdiff_t>(width_),
                                   row.cells.end(), [](const auto& cell) { return !cell.empty(); });
    if (extra || row.cells.size() < width_) {
      refuse(row,
             fmt::format("this row has {}, but the table has {}", counted(row.cells.size(), "cell"),
                         counted(width_, "column")),
             extra && options_.separator == ','
                 ? R"(if it has decimal commas, separate the cells with ; or pass {separator: ";"})"
                 : "");
    }
    if (!header.empty() && std::equal(header.begin(), header.end(), row.cells.begin()))
      refuse(row, "the header is repeated here");
    for (const std::string& cell : row.cells) {
      if (hasThousandsMark(cell))
        refuse(row, fmt::format("{} has a thousands separator", cell),
               "save the numbers without one");
    }
  }

  [[nodiscard]] char detectDecimal() const {
    std::optional<std::pair<const Row*, std::string>> comma;
    bool point = false;
    bool certain = options_.separator == ';';
    for (const Row& row : rows_) {
      for (const std::string& cell : row.cells) {
        if (!looksNumeric(cell)) continue;
        point = point || cell.find('.') != std::string::npos;
        const std::size_t at = cell.find(',');
        if (at == std::string::npos) continue;
        if (!comma) comma = {&row, cell};
        certain = certain || cell.size() != at + 4 || cell.starts_with("0,");
      }
    }
    if (comma && (point || !certain)) {
      refuse(*comma->first,
             fmt::format("the comma in {} could be a decimal comma or a thousands separator",
                         comma->second),
             point ? "other cells have a decimal point; write all numbers in one way"
                   : R"(if it is a decimal comma, pass {decimal: ","})");
    }
    return comma ? ',' : '.';
  }

  [[nodiscard]] CsvTable::Column column(std::size_t index,
                                        std::vector<std::string>& warnings) const {
    std::vector<double> numbers;
    for (const Row& row : rows_) {
      const auto number = cellNumber(row.cells[index], options_.decimal);
      if (!number) break;
      numbers.push_back(*number);
    }
    if (numbers.size() == rows_.size()) return numbers;
    const auto numeric = std::count_if(rows_.begin(), rows_.end(), [index](const Row& row) {
      return looksNumeric(row.cells[index]);
    });
    if (const Row& odd = rows_[numbers.size()]; 2 * numeric > std::ssize(rows_))
      warnings.push_back(fmt::format("{}:{}: {} is no number, so all of column {} is read as text",
                                     path_, odd.line, excerpt(odd.cells[index]), index + 1));
    std::vector<std::string> texts;
    for (const Row& row : rows_) texts.push_back(row.cells[index]);
    return texts;
  }

  const std::string& path_;
  std::vector<Row> all_;
  std::span<const Row> rows_;
  CsvOptions options_;
  std::size_t width_;
};

}  // namespace

CsvTable parseCsv(const std::string& path, std::string_view text, CsvOptions options) {
  // Excel's own way of naming the separator. Its line end stays, so that lines keep their numbers.
  if (text.size() > 5 && equalIgnoringCase(text.substr(0, 4), "sep=") && text[5] == '\n') {
    options.separator = text[4];
    text.remove_prefix(5);
  }
  if (options.separator == '\0') options.separator = detectSeparator(text);
  RowReader reader(text, options.separator);
  std::vector<Row> rows = reader.read(SIZE_MAX);
  if (reader.unclosedQuoteLine != 0)
    throw InputError({.file = path, .line = reader.unclosedQuoteLine}, "a quote is never closed");
  return TableReader(path, std::move(rows), options).read();
}

}  // namespace tactus
