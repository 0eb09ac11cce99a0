// Rows as CSV or JSON Lines, with every digit.
#pragma once

#include <string>
#include <vector>

#include "data/files/sqlite.hpp"
#include "data/files/stream_format.hpp"

namespace tactus {

class TableWriter {
 public:
  TableWriter(bool asJson, const std::vector<std::string>& columns);

  [[nodiscard]] const std::string& heading() const { return heading_; }

  // One of these for each column, in order, and then endRow().
  void add(const Item& item);
  void add(const Cell& cell);
  void skip();
  std::string_view endRow();

 private:
  void beginCell();
  void addNumber(double number);
  void addText(std::string_view text);
  void addList(std::string_view doubles);

  bool asJson_;
  std::string heading_;
  std::vector<std::string> keys_;
  std::size_t column_ = 0;
  std::string row_;
  std::string finished_;
};

}  // namespace tactus
