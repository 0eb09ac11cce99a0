// Rows and values that a resumed script will record a second time: those that the killed process
// stored after its journal's last state. Stored data is never taken back, so instead each of them
// lets one equal row or value be left out.
#pragma once

#include <unordered_map>

#include "data/files/history.hpp"
#include "data/files/inventory.hpp"
#include "data/files/stream_format.hpp"

namespace tactus::data {

class Repeats {
 public:
  // Adds what a run has in the folder beyond the inventory. Throws StorageError.
  void addSurplus(const Inventory& inventory, const DataFolder& folder, RunNumber run);

  [[nodiscard]] bool isEmpty() const { return count_ == 0; }
  [[nodiscard]] std::size_t count() const { return count_; }
  // These two say whether an equal one is stored already, and use that up. Times aren't compared.
  bool takeRow(const std::string& stream, std::span<const Item> items);
  bool takeSample(std::string_view point, const Cell& value, Quality quality);
  // Notes a row that had no equal in the folder. True, once, if that stream still has stored rows
  // that were expected to be repeated.
  bool noteMismatch(const std::string& stream) { return rowsLeft_.erase(stream) > 0; }

  friend void archiveItem(vm::Archive& archive, Repeats& repeats);

 private:
  void addRows(const std::string& path, std::uint64_t from);
  void addSamples(const DataFolder& folder, std::int64_t after, RunNumber run);
  void add(std::uint64_t digest);
  bool take(std::uint64_t digest);

  std::unordered_map<std::uint64_t, std::size_t> copies_;  // by digest
  std::map<std::string, std::size_t> rowsLeft_;            // by stream
  std::size_t count_ = 0;
};

}  // namespace tactus::data
