// What the data folder holds once everything that was handed to the store has been written. A
// journal keeps it, so that --resume can tell whether the folder has less than that, or more.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "data/files/folder.hpp"

namespace tactus::vm {
class Archive;
}

namespace tactus::data {

struct Inventory {
  struct File {
    std::string stream;
    RunNumber run = 0;
    std::uint64_t bytes = 0;
    std::uint64_t rows = 0;
    std::uint64_t completedAt = 0;  // its end in the spool, or 0 while it grows
  };
  // The last entry of a table in the history. The time tells it from an entry that a later process
  // has added.
  struct LastEntry {
    std::int64_t number = 0;  // among this process's entries, from 1
    Nanoseconds time = 0;
  };

  // Finished runs may be moved away, and the list must stay short. `written` and `synced` are
  // places in the spool.
  void forgetSafeFiles(RunNumber current, std::uint64_t written, std::uint64_t synced);

  std::string folder;
  Nanoseconds writer = 0;
  std::uint32_t lastFile = 0;
  std::map<std::uint32_t, File> files;        // by serial
  std::optional<std::int64_t> samplesBefore;  // unknown until the folder has been looked at
  std::int64_t eventsBefore = 0;
  LastEntry lastSample;
  LastEntry lastEvent;
  LastEntry lastRunEvent;
};

void archiveItem(vm::Archive& archive, Inventory& inventory);

struct Shortfall {
  std::vector<std::string> losses;  // of rows, values and the records of runs, in words
  bool lacksEvents = false;
};

Shortfall findShortfall(const Inventory& inventory, const DataFolder& folder);

// The paths of the inventory's writer's files in a run, by serial, listed or not.
std::map<std::int64_t, std::string> findFilesOf(const Inventory& inventory,
                                                const DataFolder& folder, RunNumber run);

}  // namespace tactus::data
