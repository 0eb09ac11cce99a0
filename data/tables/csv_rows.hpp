// Cuts the text of a table into rows of cells.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "data/tables/csv_cell.hpp"

namespace tactus::data::csv {

struct Row {
  [[nodiscard]] std::size_t filled() const;
  [[nodiscard]] bool hasNumber() const;
  // Whether it has several cells, and a gap before each but the first.
  [[nodiscard]] bool hasGapsThroughout() const;

  std::size_t line;
  std::vector<Cell> cells;
};

struct Grid {
  std::vector<Row> rows;  // without empty ones and comments
  char separator;         // a space stands for any run of spaces and tabs
};

// The separator is detected if it is zero. Lines above `firstLine` are left out. Throws InputError.
Grid cutIntoCells(const std::string& path, std::string_view text, char separator,
                  std::size_t firstLine);

// How many cells most rows have.
std::size_t usualWidth(std::span<const Row> rows);

}  // namespace tactus::data::csv
