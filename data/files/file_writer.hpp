// Appends to data files, and syncs them.
#pragma once

#include <map>
#include <set>

#include "base/system/worker.hpp"

namespace tactus::data {

// What a FileWriter takes: one of these, the file's number, and counted bytes.
enum class FileStep : std::uint8_t {
  Begin,  // the path, a NUL, and the header
  Rows,
  Complete,
};

inline constexpr std::size_t fileRecordPrefix = sizeof(FileStep) + (2 * sizeof(std::uint32_t));

// The bytes of the record are appended after this, and then endFileRecord() counts them.
void beginFileRecord(std::string& record, FileStep step, std::uint32_t file);
void endFileRecord(std::string& record);

class FileWriter {
 public:
  // Completing a file means waiting for the disk, and is left to `syncer`.
  // `onMissing` is told, on the writing thread, of a file that went away while it grew.
  FileWriter(Worker& syncer, std::function<void(const std::string& path)> onMissing)
      : syncer_(syncer), onMissing_(std::move(onMissing)) {}

  // Throws StorageError. The same records then go to the same places again, so none is doubled.
  void write(std::string_view records);

  // These two are for any thread.
  void noteChange(const std::string& path);
  void syncChanges();

 private:
  struct Open {
    std::string path;
    std::string header;
    std::uint64_t size = 0;
    std::string rows;  // of the records at hand
    std::uint64_t sizeAfter = 0;
  };

  void append(Open& file);

  Worker& syncer_;
  std::function<void(const std::string&)> onMissing_;
  std::map<std::uint32_t, Open> files_;
  std::mutex mutex_;
  std::set<std::string> changed_;
};

}  // namespace tactus::data
