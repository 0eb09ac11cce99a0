#include "data/files/file_writer.hpp"

#include <fcntl.h>

#include <filesystem>

#include "base/binary/bytes.hpp"
#include "base/system/file.hpp"

namespace tactus::data {

void beginFileRecord(std::string& record, FileStep step, std::uint32_t file) {
  record.assign(1, static_cast<char>(step));
  appendRaw(record, std::uint64_t{file});
}

void endFileRecord(std::string& record) {
  const auto count = static_cast<std::uint32_t>(record.size() - fileRecordPrefix);
  std::memcpy(&record[fileRecordPrefix - sizeof count], &count, sizeof count);
}

// No file stays open, so there is no limit on the number of streams.
void FileWriter::append(Open& file) {
  const std::filesystem::path folder = std::filesystem::path(file.path).parent_path();
  std::error_code ignored;
  // If somebody has taken the file away, its further rows go to a new one.
  if (file.size != 0 && !std::filesystem::exists(file.path, ignored)) {
    onMissing_(file.path);
    file.size = 0;
  }
  if (file.size == 0) std::filesystem::create_directories(folder, ignored);
  const File opened(file.path, O_WRONLY | O_CREAT);
  if (file.size == 0) {
    opened.writeAt(0, file.header);
    file.size = file.header.size();
    noteChange(folder);
    noteChange(folder.parent_path());
  }
  opened.writeAt(file.size, file.rows);
  file.sizeAfter = file.size + file.rows.size();
  noteChange(file.path);
}

void FileWriter::write(std::string_view records) {
  std::vector<Open*> touched;
  std::vector<std::uint32_t> completed;
  for (auto& [number, file] : files_) file.rows.clear();
  while (!records.empty()) {
    const auto step = takeRaw<FileStep>(records);
    const auto number = takeRaw<std::uint32_t>(records);
    const std::string_view bytes = takeCounted(records);
    Open& file = files_[number];
    if (step == FileStep::Begin) {
      file.path = bytes.substr(0, bytes.find('\0'));
      file.header = bytes.substr(file.path.size() + 1);
    } else if (step == FileStep::Rows) {
      if (file.rows.empty()) touched.push_back(&file);
      file.rows += bytes;
    } else {
      completed.push_back(number);
    }
  }
  for (Open* file : touched) append(*file);
  for (Open* file : touched) {
    file->size = file->sizeAfter;
    if (touched.size() > 1) file->rows = std::string();
  }
  for (const std::uint32_t number : completed) {
    const Open& file = files_[number];
    std::error_code ignored;
    if (file.size != 0 && !std::filesystem::exists(file.path, ignored)) onMissing_(file.path);
    syncer_.post([path = file.path] {
      if (std::filesystem::exists(path)) markComplete(path);
    });
    files_.erase(number);
  }
}

void FileWriter::noteChange(const std::string& path) {
  const std::lock_guard lock(mutex_);
  changed_.insert(path);
}

void FileWriter::syncChanges() {
  std::unique_lock lock(mutex_);
  const std::set<std::string> paths = std::exchange(changed_, {});
  lock.unlock();
  for (const std::string& path : paths) {
    if (std::filesystem::exists(path)) File(path, O_RDONLY).sync();
  }
}

}  // namespace tactus::data
