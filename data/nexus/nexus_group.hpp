// Groups and columns of a NeXus file.
#pragma once

#include <deque>
#include <set>
#include <vector>

#include "data/files/sqlite.hpp"
#include "data/nexus/hdf5_file.hpp"

namespace tactus::data {

// A dataset of known length, filled row by row.
class NexusColumn {
 public:
  NexusColumn(Hdf5File& file, std::string path, Hdf5File::Type type, std::size_t rows,
              std::size_t width = 0);

  [[nodiscard]] std::string name() const { return path_.substr(path_.rfind('/') + 1); }
  void attribute(const char* name, std::string_view text);

  // Each adds one row. The last one writes what is left.
  void addBits(std::uint64_t bits);
  void addNumber(double number);
  // Text, or the doubles of a list.
  void addBytes(std::string_view bytes);
  void addBlank();

 private:
  void endRow();

  Hdf5File& file_;
  std::string path_;
  Hdf5File::Type type_;
  std::size_t rows_;
  std::size_t width_;
  std::size_t written_ = 0;
  std::size_t added_ = 0;
  std::string words_;
  std::deque<std::string> pieces_;  // that the words point to
  std::size_t pieceBytes_ = 0;
};

// NeXus allows only letters, digits and _ in a name. Where one had to be changed, the attribute
// `long_name` has the original.
class NexusGroup {
 public:
  NexusGroup(Hdf5File& file, std::string path) : file_(file), path_(std::move(path)) {}

  [[nodiscard]] std::string name() const { return path_.substr(path_.rfind('/') + 1); }
  void attribute(const char* name, std::string_view text);
  // Marks the fields that an NXdata plots. They have one shape, whose first dimension is `axis`.
  void markPlot(const std::vector<std::string>& signals, std::size_t rank, const std::string& axis);

  NexusGroup group(std::string_view name, const char* nexusClass);
  void value(std::string_view name, const Cell& cell, std::string_view unit = {});
  NexusColumn column(std::string_view name, Hdf5File::Type type, std::size_t rows,
                     std::size_t width = 0);

 private:
  std::string pathFor(std::string_view name);
  void keepOriginal(const std::string& path, std::string_view name);

  Hdf5File& file_;
  std::string path_;
  std::set<std::string> names_;
};

}  // namespace tactus::data
