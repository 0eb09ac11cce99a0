// What a process that didn't end in order has left in the data folder.
#pragma once

#include "base/time/nanoseconds.hpp"
#include "data/files/folder.hpp"

namespace tactus::data {

struct Leftover {
  RunNumber run = 0;
  std::vector<std::string> unfinishedFiles;
};

// The runs that have unfinished files or no summary, and 0 for files between runs.
std::vector<Leftover> findLeftovers(const DataFolder& folder);

struct Salvaged {
  Nanoseconds lastRowTime = 0;
  std::uint64_t bytesCut = 0;
};

// Cuts the file behind its last whole row, and marks it complete. Throws StorageError.
Salvaged salvageFile(const std::string& path);

}  // namespace tactus::data
