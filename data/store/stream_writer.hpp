// Turns one stream's rows into records for its files.
#pragma once

#include <map>

#include "data/files/stream_format.hpp"

namespace tactus::data {

class Store;

// A row that doesn't fit the current file's fields begins one with more, so rows may differ freely.
class StreamWriter {
 public:
  StreamWriter(Store& store, std::string stream)
      : store_(store), header_{.stream = std::move(stream)} {}

  void write(Nanoseconds time, std::span<const Item> items);
  // The next row begins a new file. Unless it `keepsFields`, that starts with its own.
  void complete(bool keepsFields);
  void setUnit(const std::string& field, const std::string& unit);
  [[nodiscard]] const std::map<std::string, std::string>& units() const { return units_; }

 private:
  [[nodiscard]] bool fitsExactly(std::span<const Item> items) const;
  void arrange(std::span<const Item> items);

  Store& store_;
  StreamHeader header_;
  std::map<std::pair<std::string, Field::Type>, std::size_t> places_;
  std::map<std::string, std::string> units_;
  std::optional<std::uint32_t> file_;
  std::size_t fileBytes_ = 0;
  std::vector<const Item*> arranged_;  // for each field; null if the row lacks it
  std::string record_;
};

}  // namespace tactus::data
