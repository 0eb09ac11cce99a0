#include "tools/stored/table_writer.hpp"

#include <algorithm>

#include "base/binary/bytes.hpp"
#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"

namespace tactus::tools {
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
  if (asJson) {
    keys_ = std::vector<JsonWriter::Key>(columns.begin(), columns.end());
    json_.beginObject();
  } else {
    std::vector<std::string> names(columns.size());
    std::transform(columns.begin(), columns.end(), names.begin(), csvText);
    heading_ = join(names, ",") + '\n';
  }
}

void TableWriter::beginCell() {
  if (asJson_) {
    json_.key(keys_[column_]);
  } else if (column_ > 0) {
    csv_ += ',';
  }
  ++column_;
}

void TableWriter::skip() {
  if (!asJson_) csv_ += ',';
  ++column_;
}

void TableWriter::addNumber(double number) {
  if (asJson_) {
    json_.value(number);
  } else {
    appendNumber(csv_, number);
  }
}

template <typename Whole>
void TableWriter::addWhole(Whole number) {
  if (asJson_) {
    json_.value(number);
  } else {
    csv_ += std::to_string(number);
  }
}

void TableWriter::addText(std::string_view text) {
  if (asJson_) {
    json_.value(text);
  } else {
    csv_ += csvText(text);
  }
}

void TableWriter::addList(std::string_view doubles) {
  if (asJson_) {
    json_.beginList();
    while (!doubles.empty()) json_.value(takeRaw<double>(doubles));
    json_.endList();
    return;
  }
  csv_ += "\"[";
  while (!doubles.empty()) {
    appendNumber(csv_, takeRaw<double>(doubles));
    if (!doubles.empty()) csv_ += ',';
  }
  csv_ += "]\"";
}

void TableWriter::add(const data::Item& item) {
  beginCell();
  switch (item.type) {
    case data::Field::Type::Float:
      return addNumber(item.number());
    case data::Field::Type::Signed:
      return addWhole(static_cast<std::int64_t>(item.bits));
    case data::Field::Type::Unsigned:
      return addWhole(item.bits);
    case data::Field::Type::Text:
      return addText(item.bytes);
    case data::Field::Type::List:
      return addList(item.bytes);
  }
}

void TableWriter::add(const data::Cell& cell) {
  beginCell();
  if (const auto* text = std::get_if<std::string_view>(&cell)) {
    addText(*text);
  } else if (const auto* number = std::get_if<double>(&cell)) {
    addNumber(*number);
  } else {
    addWhole(std::get<std::int64_t>(cell));
  }
}

std::string_view TableWriter::endRow() {
  if (asJson_) {
    finished_ = json_.endObject().text();
    json_.clear();
    json_.beginObject();
  } else {
    finished_.swap(csv_);
    csv_.clear();
  }
  finished_ += '\n';
  column_ = 0;
  return finished_;
}

}  // namespace tactus::tools
