#include "data/files/inventory.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text/strings.hpp"
#include "data/files/history.hpp"
#include "data/files/stream_reader.hpp"
#include "vm/bytecode/archive.hpp"

namespace tactus::data {
namespace {

constexpr std::size_t mostCompletedFiles = 256;
constexpr std::size_t mostStreamsNamed = 10;

std::uint64_t missingRows(const Inventory::File& file, const std::string& path) try {
  StreamReader reader(path);
  if (reader.fileBytes() >= file.bytes) return 0;
  std::uint64_t missing = file.rows;
  while (missing > 0 && reader.next()) --missing;
  return missing;
} catch (const StorageError&) {
  return file.rows;
}

std::vector<std::string> findMissingRows(const Inventory& inventory, const DataFolder& folder) {
  std::map<RunNumber, std::map<std::int64_t, std::string>> found;
  std::map<std::pair<RunNumber, std::string>, std::uint64_t> missing;
  for (const auto& [serial, file] : inventory.files) {
    if (!found.contains(file.run)) found[file.run] = findFilesOf(inventory, folder, file.run);
    const std::string& path = found[file.run][serial];
    if (const std::uint64_t rows = path.empty() ? file.rows : missingRows(file, path); rows > 0)
      missing[{file.run, file.stream}] += rows;
  }
  std::vector<std::string> losses;
  for (const auto& [where, rows] : missing) {
    if (losses.size() == mostStreamsNamed) {
      losses.push_back(fmt::format("and so on, for {} streams in all", missing.size()));
      break;
    }
    losses.push_back(fmt::format("{} lacks {} of the stream {}", folder.runPath(where.first),
                                 counted(rows, "row"), where.second));
  }
  return losses;
}

bool lacks(std::optional<Database>& history, std::string_view table, std::int64_t before,
           const Inventory::LastEntry& entry) {
  if (entry.number == 0) return false;
  return !history ||
         !Query(*history, fmt::format("SELECT 1 FROM {} WHERE id = ? AND time_ns = ?", table),
                {before + entry.number, entry.time})
              .next();
}

}  // namespace

void Inventory::forgetSafeFiles(RunNumber current, std::uint64_t written, std::uint64_t synced) {
  auto completed = static_cast<std::size_t>(std::count_if(
      files.begin(), files.end(), [](const auto& one) { return one.second.completedAt != 0; }));
  std::erase_if(files, [&](const auto& one) {
    const File& file = one.second;
    if (file.completedAt == 0 || file.completedAt > written) return false;
    const bool goes =
        completed > mostCompletedFiles || (file.run != current && file.completedAt <= synced);
    completed -= goes ? 1 : 0;
    return goes;
  });
}

void archiveItem(vm::Archive& archive, Inventory& inventory) {
  archive(inventory.folder, inventory.writer, inventory.lastFile, inventory.samplesBefore,
          inventory.eventsBefore);
  for (auto* entry : {&inventory.lastSample, &inventory.lastEvent, &inventory.lastRunEvent})
    archive(entry->number, entry->time);
  const auto describe = [&archive](Inventory::File& file) {
    archive(file.stream, file.run, file.bytes, file.rows);
  };
  const std::size_t count = archive.count(inventory.files.size());
  for (auto& [serial, file] : inventory.files) {
    archive.pass(serial);
    describe(file);
  }
  for (std::size_t index = 0; archive.isReading() && index < count; ++index)
    describe(inventory.files[archive.pass(std::uint32_t{0})]);
}

// The run is listed twice, because a file that is just being marked complete can slip through one
// listing.
std::map<std::int64_t, std::string> findFilesOf(const Inventory& inventory,
                                                const DataFolder& folder, RunNumber run) {
  std::map<std::int64_t, std::string> paths;
  for (const StreamFile& file : findStreamFiles(folder, {run, run}, [](const std::string&) {})) {
    if (file.header.writer == inventory.writer) paths[file.header.serial] = file.path;
  }
  return paths;
}

Shortfall findShortfall(const Inventory& inventory, const DataFolder& folder) {
  Shortfall result{findMissingRows(inventory, folder)};
  try {
    std::optional<Database> history = openHistory(folder);
    if (lacks(history, "samples", inventory.samplesBefore.value_or(0), inventory.lastSample))
      result.losses.push_back(folder.historyPath() + " lacks values of points");
    if (lacks(history, "events", inventory.eventsBefore, inventory.lastRunEvent))
      result.losses.push_back(folder.historyPath() + " lacks the beginning or the end of a run");
    result.lacksEvents = lacks(history, "events", inventory.eventsBefore, inventory.lastEvent);
  } catch (const StorageError& error) {
    result.losses.emplace_back(error.what());
  }
  return result;
}

}  // namespace tactus::data
