#include "data/tables/csv_rows.hpp"

#include <algorithm>
#include <functional>
#include <iterator>
#include <map>

#include "base/diagnostics/diagnostic.hpp"
#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"

namespace tactus::data::csv {
namespace {

// In place of a separator: any run of spaces and tabs.
constexpr char blanks = '\0';
constexpr std::size_t sampleRows = 200;
constexpr std::string_view noBreakSpace = "\u00A0";

// RFC 4180's quoting. Empty rows and lines that start with # are dropped.
class RowReader {
 public:
  RowReader(std::string_view text, char separator) : rest_(text), separator_(separator) {}

  std::vector<Row> read(std::size_t most) {
    std::vector<Row> rows;
    for (; !rest_.empty() && rows.size() < most; ++line_) {
      measured_ = rest_.data();
      position_ = 0;
      if (separator_ == blanks) skipBlanks();
      if (rest_.starts_with('#') && !startsWithSpreadsheetError(rest_)) {
        take(std::min(rest_.find('\n'), rest_.size()) + 1);
        continue;
      }
      Row row{line_};
      row.cells = separator_ == blanks ? words() : separatedCells();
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

  // Says whether they made a gap.
  bool skipBlanks() {
    for (std::size_t width = 0;; ++width) {
      if (rest_.starts_with(separator_)) return width > 1;
      if (rest_.starts_with(noBreakSpace)) {
        take(noBreakSpace.size());
      } else if (rest_.starts_with(' ') || rest_.starts_with('\t')) {
        width += take(1) == "\t" ? 1 : 0;
      } else {
        return width > 1;
      }
    }
  }

  std::vector<Cell> separatedCells() {
    std::vector<Cell> cells;
    do {
      skipBlanks();
      cells.push_back(cell());
    } while (take(1).starts_with(separator_));
    return cells;
  }

  // How far into its line the reader is.
  std::uint32_t position() {
    constexpr std::uint32_t tabWidth = 8;
    for (; measured_ != rest_.data(); ++measured_) {
      const bool continuesCharacter = (static_cast<unsigned char>(*measured_) & 0xC0U) == 0x80U;
      if (!continuesCharacter)
        position_ += *measured_ == '\t' ? tabWidth - (position_ % tabWidth) : 1;
    }
    return position_;
  }

  std::vector<Cell> words() {
    std::vector<Cell> cells;
    for (bool gap = false; !rest_.empty() && rest_[0] != '\n'; gap = skipBlanks()) {
      const std::uint32_t begin = position();
      cells.emplace_back(cell()).followsGap = gap;
      cells.back().extent = {begin, position()};
    }
    take(1);
    return cells;
  }

  // A no-break space between digits marks thousands, and so ends no word.
  [[nodiscard]] std::size_t wordSize() const {
    for (std::size_t size = 0; size < rest_.size(); ++size) {
      const std::string_view tail = rest_.substr(size);
      if (tail[0] == ' ' || tail[0] == '\t' || tail[0] == '\n') return size;
      if (!tail.starts_with(noBreakSpace)) continue;
      if (size == 0 || !isDigit(rest_[size - 1]) || tail.size() < 3 || !isDigit(tail[2]))
        return size;
    }
    return rest_.size();
  }

  Cell cell() {
    const bool isQuoted = rest_.starts_with('"');
    std::string content;
    for (bool first = true; rest_.starts_with('"'); first = false) {
      const std::size_t close = rest_.find('"', 1);
      if (close == std::string_view::npos) unclosedQuoteLine = line_;
      content += take(close).substr(first ? 1 : 0);
      take(1);
    }
    line_ += std::count(content.begin(), content.end(), '\n');
    content += take(separator_ == blanks ? wordSize()
                                         : rest_.find_first_of(std::string{separator_, '\n'}));
    return {std::string(trim(replaceAll(content, noBreakSpace, " "))), isQuoted};
  }

  std::string_view rest_;
  char separator_;
  std::size_t line_ = 1;
  const char* measured_ = nullptr;
  std::uint32_t position_ = 0;  // of measured_
};

using Belongs = bool (*)(const Cell& left, const Cell& right);

bool isSamePhrase(const Cell& left, const Cell& right) {
  return !right.followsGap && !(left.isNumeric() && right.isNumeric());
}

// As in T (K) or R / Ohm.
bool isItsUnit(const Cell& left, const Cell& right) {
  return !right.followsGap && (right.text.starts_with('(') || right.text.starts_with('[') ||
                               right.text == "/" || left.text == "/");
}

Row joined(const Row& words, Belongs belongs) {
  Row row{words.line};
  const Cell* previous = nullptr;
  for (const Cell& word : words.cells) {
    if (previous != nullptr && !previous->isQuoted && !word.isQuoted && belongs(*previous, word)) {
      row.cells.back().text += ' ' + word.text;
      row.cells.back().extent.end = word.extent.end;
    } else {
      row.cells.push_back(word);
    }
    previous = &word;
  }
  return row;
}

std::size_t countOfWidth(const std::vector<Row>& rows, std::size_t width) {
  return std::count_if(rows.begin(), rows.end(),
                       [width](const Row& row) { return row.cells.size() == width; });
}

// Titles and headers don't count, unless there is nothing else.
std::size_t widthOfData(const std::vector<Row>& rows) {
  std::vector<Row> data;
  for (const Row& row : rows) {
    if (data.size() < sampleRows && row.hasNumber()) data.push_back(row);
  }
  return usualWidth(data.empty() ? rows : data);
}

// A single space may part two cells, or two words of one. The reading that gives more rows the same
// width wins.
std::vector<Row> aligned(std::vector<Row> words) {
  std::vector<Row> phrases;
  phrases.reserve(words.size());
  for (const Row& row : words) phrases.push_back(joined(row, isSamePhrase));
  if (std::none_of(words.begin(), words.end(), std::mem_fn(&Row::hasNumber)) &&
      usualWidth(phrases) > 1)
    return phrases;
  const std::size_t width = widthOfData(words);
  for (std::size_t index = 0; index < words.size(); ++index) {
    if (words[index].cells.size() <= width) continue;
    const bool phrasesFit = phrases[index].cells.size() == width;
    words[index] = phrasesFit ? phrases[index] : joined(words[index], isItsUnit);
  }
  const std::size_t fewer = widthOfData(phrases);
  if (fewer > 1 && fewer < width && countOfWidth(phrases, fewer) >= countOfWidth(words, width))
    return phrases;
  return words;
}

bool holdsSeveralNumbers(const Cell& cell) {
  if (cell.isQuoted || cell.hasThousandsMark()) return false;
  const std::vector<Row> inside = RowReader(cell.text, blanks).read(1);
  return !inside.empty() && std::count_if(inside[0].cells.begin(), inside[0].cells.end(),
                                          std::mem_fn(&Cell::isNumeric)) > 1;
}

// The first rows, as one separator cuts them.
class Sample {
 public:
  Sample(std::string_view text, char separator)
      : rows(RowReader(text, separator).read(sampleRows)) {
    if (separator == blanks) rows = aligned(std::move(rows));
    width = separator == blanks ? widthOfData(rows) : usualWidth(rows);
    const auto data = std::find_if(rows.begin(), rows.end(), [this](const Row& row) {
      return row.cells.size() == width && row.hasNumber();
    });
    hasNumbers = data != rows.end();
    // What lies above the header is a title, which may have any shape.
    if (hasNumbers && data != rows.begin()) rows.erase(rows.begin(), data - 1);
  }

  [[nodiscard]] bool isEven() const { return countOfWidth(rows, width) == rows.size(); }

  template <typename Test>
  [[nodiscard]] std::size_t rowsWith(Test test) const {
    return std::count_if(rows.begin(), rows.end(), [&test](const Row& row) {
      return std::any_of(row.cells.begin(), row.cells.end(), test);
    });
  }

  template <typename Test>
  [[nodiscard]] bool mostRowsHave(Test test) const {
    return 2 * rowsWith(test) >= rows.size();
  }

  std::vector<Row> rows;
  std::size_t width;
  bool hasNumbers;
};

// Whether blanks make a better table than the separator, which cuts the text as in `cut`.
bool isAligned(std::string_view text, char separator, const Sample& cut) {
  const bool isCrowded = cut.mostRowsHave(holdsSeveralNumbers);
  if (cut.width > 1 && cut.isEven() && !isCrowded) return false;
  const Sample words(text, blanks);
  if (words.width < 2) return false;
  if (cut.width > 1) {
    const auto hasSeparator = [separator](const Cell& word) {
      const std::size_t at = word.text.find(separator);
      return at != std::string::npos && !word.isQuoted &&
             !(word.isNumeric() && isDecimalComma(word.text, at));
    };
    return words.hasNumbers && words.isEven() && words.rowsWith(hasSeparator) == 0;
  }
  // A single column of text has spaces too.
  const bool hasGaps = words.mostRowsHave(std::mem_fn(&Cell::followsGap));
  if (!words.hasNumbers) return hasGaps && words.isEven();
  const bool isLog =
      words.rows[0].cells.size() > 1 && words.mostRowsHave(std::mem_fn(&Cell::startsWithDate));
  return isCrowded || hasGaps ||
         ((words.isEven() || isLog) && words.mostRowsHave(std::mem_fn(&Cell::isNumeric)));
}

// The comma comes last, because it may be a decimal comma.
char detectSeparator(std::string_view text) {
  for (const char candidate : {'\t', ';', '|'}) {
    const Sample cut(text, candidate);
    if (cut.width < 2) continue;
    const bool onlyPads = std::all_of(cut.rows.begin(), cut.rows.end(), [](const Row& row) {
      const Cell& first = row.cells[0];
      return !first.isQuoted && (first.text.ends_with(',') || first.text.ends_with(';'));
    });
    if (!onlyPads) return candidate == '\t' && isAligned(text, '\t', cut) ? blanks : candidate;
  }
  return isAligned(text, ',', Sample(text, ',')) ? blanks : ',';
}

// Skipped lines keep their ends, so that the others keep their numbers.
std::string withoutFirstLines(std::string_view text, std::size_t count) {
  std::string rest;
  while (rest.size() < count && !text.empty()) {
    text.remove_prefix(std::min(text.find('\n'), text.size() - 1) + 1);
    rest += '\n';
  }
  return rest.append(text);
}

}  // namespace

std::size_t Row::filled() const {
  return cells.size() - std::count_if(cells.begin(), cells.end(), std::mem_fn(&Cell::isEmpty));
}

bool Row::hasNumber() const {
  return std::any_of(cells.begin(), cells.end(), std::mem_fn(&Cell::isNumeric));
}

bool Row::hasGapsThroughout() const {
  return cells.size() > 1 &&
         std::all_of(cells.begin() + 1, cells.end(), std::mem_fn(&Cell::followsGap));
}

std::size_t usualWidth(std::span<const Row> rows) {
  std::map<std::size_t, std::size_t> counts;
  for (const Row& row : rows) ++counts[row.cells.size()];
  std::pair<std::size_t, std::size_t> usual;
  for (const auto& entry : counts) {
    if (entry.second >= usual.second) usual = entry;
  }
  return usual.first;
}

Grid cutIntoCells(const std::string& path, std::string_view text, char separator,
                  std::size_t firstLine) {
  // Excel's own way of naming the separator.
  if (text.size() > 5 && equalIgnoringCase(text.substr(0, 4), "sep=") && text[5] == '\n') {
    separator = text[4];
    firstLine = std::max<std::size_t>(firstLine, 2);
  }
  const std::string table = withoutFirstLines(text, firstLine - 1);
  if (separator == '\0') {
    separator = detectSeparator(table);
  } else if (separator == ' ' && (Sample(table, blanks).isEven() || !Sample(table, ' ').isEven())) {
    // Otherwise two spaces enclose an empty cell.
    separator = blanks;
  }
  RowReader reader(table, separator);
  std::vector<Row> rows = reader.read(SIZE_MAX);
  if (reader.unclosedQuoteLine != 0)
    throw InputError({.file = path, .line = reader.unclosedQuoteLine}, "a quote is never closed");
  if (separator == blanks) return {aligned(std::move(rows)), ' '};
  return {std::move(rows), separator};
}

}  // namespace tactus::data::csv
