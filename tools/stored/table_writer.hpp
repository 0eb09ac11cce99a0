// Writes rows as CSV or JSON Lines, with every digit of each number.
#pragma once

#include <string>
#include <vector>

#include "base/text/json.hpp"
#include "data/files/sqlite.hpp"
#include "data/files/stream_format.hpp"

namespace tactus::tools {

class TableWriter {
 public:
  TableWriter(bool asJson, const std::vector<std::string>& columns);

  [[nodiscard]] const std::string& heading() const { return heading_; }

  // One of these for each column, in order, and then endRow().
  void add(const data::Item& item);
  void add(const data::Cell& cell);
  void skip();
  // The text of the row, which is valid until the next one ends.
  std::string_view endRow();

 private:
  void beginCell();
  void addNumber(double number);
  template <typename Whole>
  void addWhole(Whole number);
  void addText(std::string_view text);
  void addList(std::string_view doubles);

  bool asJson_;
  std::string heading_;
  std::vector<JsonWriter::Key> keys_;
  std::size_t column_ = 0;
  JsonWriter json_;  // the row so far is in one of these two
  std::string csv_;
  std::string finished_;
};

}  // namespace tactus::tools
