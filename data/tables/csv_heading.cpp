#include "data/tables/csv_heading.hpp"

#include <algorithm>

namespace tactus::data::csv {
namespace {

constexpr std::size_t longestHeading = 100;

bool isHeader(std::span<const Row> rows, std::size_t index) {
  const bool isDated = index + 1 < rows.size() && rows[index].cells[0].startsWithDate() &&
                       rows[index + 1].cells[0].startsWithDate();
  return !isDated && !rows[index].hasNumber();
}

// Whether the column has numbers, and hardly anything else.
bool holdsNumbers(std::span<const Row> rows, std::size_t column) {
  bool hasNumber = false;
  for (const Row& row : rows) {
    if (column >= row.cells.size()) continue;
    const Cell& cell = row.cells[column];
    if (cell.isNumeric()) {
      hasNumber = true;
    } else if (!cell.isPlaceholder() && !cell.number('.')) {
      return false;
    }
  }
  return hasNumber;
}

// The columns in which the row has a word above numbers. None, if it has a number itself.
std::vector<std::size_t> wordsAboveNumbers(const Row& row, std::span<const Row> below) {
  std::vector<std::size_t> columns;
  if (row.hasNumber()) return columns;
  for (std::size_t column = 0; column < row.cells.size(); ++column) {
    const Cell& cell = row.cells[column];
    if (!cell.isPlaceholder() && !cell.number('.') && holdsNumbers(below, column))
      columns.push_back(column);
  }
  return columns;
}

std::span<const Row> withoutRuledLine(std::span<const Row> rows) {
  return rows.subspan(!rows.empty() && isRuledLine(rows[0]) ? 1 : 0);
}

// A title may be as wide as the table, or wider. It is known by the empty line below it, and the
// header below that by the numbers under its first name.
const Row* headerBelowEmptyLine(std::span<const Row> rows, std::size_t width) {
  for (std::size_t index = 1; index + 1 < std::min(rows.size(), longestHeading); ++index) {
    const Row& above = rows[index - 1];
    const Row& row = rows[index];
    if (above.cells.size() == width && above.hasNumber()) break;
    if (row.line == above.line + 1 || rows[index + 1].line > row.line + 1 || row.filled() != width)
      continue;
    const auto columns = wordsAboveNumbers(row, withoutUnits(rows.subspan(index + 1)));
    if (!columns.empty() && columns[0] == 0) return &row;
  }
  return nullptr;
}

// In an aligned table, a title may have as many words as there are columns, or more. It is known by
// its single spaces, above a row with gaps that can't be its units.
const Row* headerBelowSentence(std::span<const Row> rows, std::size_t width) {
  const auto isNoSentence = [](const Row& row) {
    return row.cells[0].isNumeric() || row.cells[0].startsWithDate() ||
           std::any_of(row.cells.begin(), row.cells.end(), std::mem_fn(&Cell::followsGap));
  };
  const auto row = std::find_if(rows.begin(), rows.end(), isNoSentence);
  if (row == rows.begin() || row == rows.end() || row->cells.size() != width ||
      !row->hasGapsThroughout() || row->hasNumber() || isRuledLine(*row))
    return nullptr;
  const std::span<const Row> below = withoutRuledLine({row + 1, rows.end()});
  if (below.empty()) return nullptr;
  const bool titleIsTooWide = (row - 1)->cells.size() > width && !looksLikeUnits(*row) &&
                              !wordsAboveNumbers(*row, below).empty();
  return titleIsTooWide || looksLikeUnits(below[0]) ? &*row : nullptr;
}

}  // namespace

bool looksLikeUnits(const Row& row) {
  return std::any_of(row.cells.begin(), row.cells.end(), std::mem_fn(&Cell::isUnit)) &&
         std::all_of(row.cells.begin(), row.cells.end(),
                     [](const Cell& cell) { return cell.isUnit() || cell.isPlaceholder(); });
}

bool isRuledLine(const Row& row) {
  const auto isRuled = [](const Cell& cell) {
    return cell.text.find_first_not_of("-=_+: ") == std::string::npos;
  };
  return std::all_of(row.cells.begin(), row.cells.end(), isRuled) &&
         std::any_of(row.cells.begin(), row.cells.end(),
                     [](const Cell& cell) { return cell.text.size() > 2; });
}

// Rows with fewer cells above a header are a title.
const Row* findHeader(std::span<const Row> rows) {
  const std::size_t width = usualWidth(rows);
  if (const Row* header = headerBelowEmptyLine(rows, width)) return header;
  if (const Row* header = headerBelowSentence(rows, width)) return header;
  std::size_t mostFilled = 0;
  for (const Row& row : rows) mostFilled = std::max(mostFilled, std::min(row.filled(), width));
  const auto full = std::find_if(rows.begin(), rows.end(), [mostFilled](const Row& row) {
    return row.filled() >= mostFilled && !isRuledLine(row);
  });
  if (full != rows.end() && isHeader(rows, full - rows.begin())) return &*full;
  return isHeader(rows, 0) ? rows.data() : nullptr;
}

std::span<const Row> withoutUnits(std::span<const Row> rows) {
  rows = withoutRuledLine(rows);
  if (rows.empty()) return rows;
  const std::span<const Row> below = withoutRuledLine(rows.subspan(1));
  const std::vector<std::size_t> columns = wordsAboveNumbers(rows[0], below);
  const auto hasUnit = [rows](std::size_t column) { return rows[0].cells[column].isUnit(); };
  const bool areUnits = !columns.empty() && std::all_of(columns.begin(), columns.end(), hasUnit);
  return areUnits ? below : rows;
}

const Row* findStrayHeading(std::span<const Row> data,
                            const std::function<bool(std::size_t)>& counts) {
  for (std::size_t index = 0; index < std::min(data.size(), longestHeading); ++index) {
    const Row& row = data[index];
    const std::vector<std::size_t> columns = wordsAboveNumbers(row, data.subspan(index + 1));
    if (std::any_of(columns.begin(), columns.end(), counts)) return &row;
    if (row.cells[0].isNumeric() || row.cells[0].startsWithDate()) break;
  }
  return nullptr;
}

}  // namespace tactus::data::csv
