// The data folder: what is where in it, and who may write it.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "base/system/file.hpp"
#include "base/time/nanoseconds.hpp"

namespace tactus::data {

// 0 stands for the time between runs.
using RunNumber = std::int64_t;

class DataFolder {
 public:
  enum class State : std::uint8_t { Absent, Closed, InUse, LeftOpen };

  explicit DataFolder(std::string path) : path_(std::move(path)) {}

  [[nodiscard]] const std::string& path() const { return path_; }
  [[nodiscard]] std::string historyPath() const { return path_ + "/history.sqlite"; }
  [[nodiscard]] std::string lockPath() const { return path_ + "/tactus.lock"; }
  [[nodiscard]] std::string runPath(RunNumber run) const;
  [[nodiscard]] std::string summaryPath(RunNumber run) const;
  // The runs that have a folder, in order.
  [[nodiscard]] std::vector<RunNumber> runs() const;
  // When a run's folder was last added to.
  [[nodiscard]] Nanoseconds madeAt(RunNumber run) const;

  // These four throw InputError, also for a folder of a later release.
  [[nodiscard]] State state() const;
  void checkReadable() const;
  void checkCanBeMade() const;
  // Makes the folder, and keeps other writers out until this object is gone. Says whether the last
  // one left it open.
  bool claim();

  // These two throw StorageError.
  void markClosed();
  // Makes the folder of a run above `last`, which then outlasts any crash.
  [[nodiscard]] RunNumber reserveRun(RunNumber last) const;

 private:
  [[nodiscard]] std::string note() const;
  void writeNote(const std::string& text);

  std::string path_;
  std::optional<File> lock_;
};

}  // namespace tactus::data
