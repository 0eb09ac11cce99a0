// Tables, as people and spreadsheets save them.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace tactus::data {

struct CsvOptions {
  // A name from the header, or an index from 0.
  using Columns = std::vector<std::variant<std::string, std::size_t>>;

  char separator = '\0';  // detected if zero
  char decimal = '\0';    // detected if zero
  Columns text;
  Columns numbers;
  std::optional<std::size_t> headerLine;  // 0 if there is no header
  std::optional<std::size_t> dataLine;
};

struct CsvTable {
  // A column holds only numbers, with NaN for an empty cell, or only text.
  using Column = std::variant<std::vector<double>, std::vector<std::string>>;

  std::vector<std::string> header;  // empty if the first row is data
  std::vector<Column> columns;
  std::size_t rows = 0;
  std::vector<std::string> warnings;
};

// Throws InputError for what is malformed or could be read in two ways.
CsvTable parseCsv(const std::string& path, std::string_view text, const CsvOptions& options = {});

}  // namespace tactus::data
