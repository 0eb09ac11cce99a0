// Reading data files, also while they grow.
#pragma once

#include <fstream>
#include <functional>

#include "data/files/stream_format.hpp"

namespace tactus::data {

class StreamReader {
 public:
  // Also finds a file that has been completed since it was listed. Throws StorageError.
  explicit StreamReader(std::string path);

  [[nodiscard]] const std::string& path() const { return path_; }
  // False if the writer hadn't got that far. Such a file has no rows.
  [[nodiscard]] bool hasHeader() const { return wholeBytes_ > 0; }
  [[nodiscard]] const StreamHeader& header() const { return header_; }

  // Before the first row is read: goes on behind that many bytes, which must end in a whole row.
  void skipTo(std::uint64_t bytes);
  // False when there is no further whole row. Throws StorageError.
  bool next();
  [[nodiscard]] std::uint64_t time() const { return time_; }
  // One for each field of the header; valid until the next row.
  [[nodiscard]] const std::vector<Item>& items() const { return items_; }
  [[nodiscard]] bool has(std::size_t field) const;

  // Up to the end of the last row that was read.
  [[nodiscard]] std::uint64_t wholeBytes() const { return wholeBytes_; }
  [[nodiscard]] std::uint64_t fileBytes() const { return fileBytes_; }

 private:
  bool parseRow();

  std::string path_;
  std::ifstream file_;
  StreamHeader header_;
  std::uint64_t fileBytes_ = 0;  // when it was opened
  std::uint64_t wholeBytes_ = 0;
  std::string buffer_;
  std::size_t taken_ = 0;
  std::uint64_t time_ = 0;
  std::vector<Item> items_;
  std::string_view presence_;
};

struct StreamFile {
  std::string path;
  StreamHeader header;
};

// The paths of a run's data files, complete or not.
std::vector<std::string> dataFilesIn(const DataFolder& folder, RunNumber run);

// In the order of their writing. `onDamage` is told of each file that is left out.
std::vector<StreamFile> findStreamFiles(const DataFolder& folder,
                                        const std::vector<RunNumber>& runs,
                                        const std::function<void(const std::string&)>& onDamage);

}  // namespace tactus::data
