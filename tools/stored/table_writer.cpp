#include "tools/stored/table_writer.hpp"

#include <fmt/core.h>

#include "base/binary/bytes.hpp"
#include "base/text/json.hpp"
#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"

namespace tactus {
namespace {

// A spreadsheet takes what begins with one of these for a formula, also behind blanks.
std::string csvText(std::string_view text) {
  const std::string_view bare = trim(text);
  const bool isRisky =
      (!bare.empty() && std::string_view("=+-@").find(bare[0]) != std::string_view::npos) ||
      text.starts_with('\t') || text.starts_with('\r');
  std::string safe = (isRisky ? "'" : "") + std::string(text);
  if (!safe.empty() && bare == text && safe.find_first_of(",;\t\"\r\n") == std::string::npos)
    return safe;
  return '"' + replaceAll(safe, "\"", "\"\"") + '"';
}

}  // namespace

TableWriter::TableWriter(bool asJson, const std::vector<std::string>& columns) : asJson_(asJson) {
  keys_.reserve(columns.size());
  for (const std::string& column : columns)
    keys_.push_back(asJson ? jsonText(column) + ':' : csvText(column));
  if (!asJson) heading_ = join(keys_, ",") + '\n';
}

void TableWriter::beginCell() {
  if (asJson_) {
    row_ += row_.empty() ? '{' : ',';
    row_ += keys_[column_];
  } else if (column_ > 0) {
    row_ += ',';
  }
  ++column_;
}

void TableWriter::skip() {
  if (!asJson_) row_ += ',';
  ++column_;
}

void TableWriter::addNumber(double number) {
  if (asJson_) {
    appendJsonNumber(row_, number);
  } else {
    appendNumber(row_, number);
  }
}

void TableWriter::addText(std::string_view text) {
  row_ += asJson_ ? jsonText(text) : csvText(text);
}

void TableWriter::addList(std::string_view doubles) {
  row_ += asJson_ ? "[" : "\"[";
  while (!doubles.empty()) {
    addNumber(takeRaw<double>(doubles));
    if (!doubles.empty()) row_ += ',';
  }
  row_ += asJson_ ? "]" : "]\"";
}

void TableWriter::add(const Item& item) {
  beginCell();
  switch (item.type) {
    case Field::Type::Float:
      return addNumber(item.number());
    case Field::Type::Signed:
      row_ += std::to_string(static_cast<std::int64_t>(item.bits));
      break;
    case Field::Type::Unsigned:
      row_ += std::to_string(item.bits);
      break;
    case Field::Type::Text:
      return addText(item.bytes);
    case Field::Type::List:
      return addList(item.bytes);
  }
}

void TableWriter::add(const Cell& cell) {
  beginCell();
  if (const auto* text = std::get_if<std::string_view>(&cell)) {
    addText(*text);
  } else if (const auto* number = std::get_if<double>(&cell)) {
    addNumber(*number);
  } else {
    row_ += std::to_string(std::get<std::int64_t>(cell));
  }
}

std::string_view TableWriter::endRow() {
  row_ += asJson_ ? "}\n" : "\n";
  finished_.swap(row_);
  row_.clear();
  column_ = 0;
  return finished_;
}

}  // namespace tactus
