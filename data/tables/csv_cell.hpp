// One cell of a table, and what its spelling says about it.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace tactus::data::csv {

// A stretch of a line, in characters from 0, as an editor shows it.
struct Extent {
  std::uint32_t begin = 0;
  std::uint32_t end = 0;
};

struct Cell {
  [[nodiscard]] bool isEmpty() const { return text.empty(); }
  // NaN if the cell is empty.
  [[nodiscard]] std::optional<double> number(char decimal) const;
  // Whether it is a number in digits, with either decimal mark.
  [[nodiscard]] bool isNumeric() const;
  // 1,234.5 or 1 234,5 or 1'234.
  [[nodiscard]] bool hasThousandsMark() const;
  // 0012 or 1E10, which are more often labels than numbers.
  [[nodiscard]] bool isCode() const;
  // A whole number that a double would round.
  [[nodiscard]] bool hasTooManyDigits() const;
  [[nodiscard]] bool startsWithDate() const;
  // mV, m/s^2, counts, or any word in brackets.
  [[nodiscard]] bool isUnit() const;
  // n/a, --- and their like, which stand for a value that is missing.
  [[nodiscard]] bool isPlaceholder() const;

  std::string text;
  bool isQuoted = false;
  bool followsGap = false;  // a tab, or more than one space
  Extent extent{};          // only in an aligned table
};

// Whether the text starts as #N/A or #DIV/0! does, and so is no comment.
bool startsWithSpreadsheetError(std::string_view text);

}  // namespace tactus::data::csv
