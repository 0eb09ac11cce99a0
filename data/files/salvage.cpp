#include "data/files/salvage.hpp"

#include <fcntl.h>

#include <algorithm>
#include <filesystem>

#include "data/files/stream_reader.hpp"

namespace tactus::data {

std::vector<Leftover> findLeftovers(const DataFolder& folder) {
  std::vector<RunNumber> runs = folder.runs();
  runs.push_back(0);
  std::vector<Leftover> found;
  for (const RunNumber run : runs) {
    std::error_code ignored;
    if (run != 0 && std::filesystem::exists(folder.summaryPath(run), ignored)) continue;
    std::vector<std::string> files = dataFilesIn(folder, run);
    std::erase_if(files, [](const std::string& path) { return !path.ends_with(unfinishedEnding); });
    if (run != 0 || !files.empty()) found.push_back({run, std::move(files)});
  }
  return found;
}

Salvaged salvageFile(const std::string& path) {
  StreamReader reader(path);
  if (!reader.hasHeader()) {
    std::filesystem::remove(path);
    return {};
  }
  Salvaged result;
  std::uint64_t kept = reader.wholeBytes();
  while (reader.next()) {
    // After a power cut, a file can end in zeros that were never written.
    const auto& items = reader.items();
    if (reader.time() == 0 &&
        std::all_of(items.begin(), items.end(), [](const Item& item) { return item.bits == 0; }))
      continue;
    kept = reader.wholeBytes();
    result.lastRowTime = static_cast<Nanoseconds>(reader.time());
  }
  result.bytesCut = reader.fileBytes() - kept;
  File(path, O_WRONLY).cutAt(kept);
  markComplete(path);
  return result;
}

}  // namespace tactus::data
