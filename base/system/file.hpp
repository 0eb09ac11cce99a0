// Writes files through their descriptors, with every error checked.
#pragma once

#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

namespace tactus::inline base {

// Stored data can't be written or read.
class StorageError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// Gives 0, or the errno that stopped it.
int writeAll(int descriptor, std::string_view bytes);

// All methods throw StorageError.
class File {
 public:
  // `flags` are those of open().
  File(std::string path, int flags);
  ~File();
  File(const File&) = delete;
  File& operator=(const File&) = delete;

  [[nodiscard]] int descriptor() const { return descriptor_; }
  [[nodiscard]] std::uint64_t size() const;
  void write(std::string_view bytes) const;
  void writeAt(std::uint64_t offset, std::string_view bytes) const;
  void cutAt(std::uint64_t size) const;
  void sync() const;

 private:
  [[noreturn]] void fail(int error) const;

  std::string path_;
  int descriptor_;
};

// Until a file is complete, its name ends in this.
inline constexpr std::string_view unfinishedEnding = ".part";

// Syncs the file, and gives it its name without that ending. Throws StorageError.
void markComplete(const std::string& unfinishedPath);

}  // namespace tactus::inline base
