#include "data/files/folder.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <fstream>

#include <sys/stat.h>
#include "base/diagnostics/diagnostic.hpp"
#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"

namespace tactus::data {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view formatName = "tactus data ";
constexpr std::string_view heading = "tactus data 1";
constexpr std::string_view closedNote = "closed";
constexpr const char* elsewhere = "give another folder with --out";

std::string runName(RunNumber run) { return fmt::format("run{:06}", run); }

// The kernel takes it away when the process dies, however that happens.
struct flock wholeFileLock() { return {.l_type = F_WRLCK, .l_whence = SEEK_SET}; }

[[noreturn]] void refuseWriting(const std::string& path, const std::string& why) {
  throw InputError({}, fmt::format("can't store data in {}: {}", path, why), elsewhere);
}

}  // namespace

std::string DataFolder::runPath(RunNumber run) const {
  return path_ + "/" + (run == 0 ? "between-runs" : runName(run));
}

std::string DataFolder::summaryPath(RunNumber run) const {
  return fmt::format("{}/{}.nxs", runPath(run), runName(run));
}

std::vector<RunNumber> DataFolder::runs() const {
  std::vector<RunNumber> found;
  std::error_code ignored;
  for (const fs::directory_entry& entry : fs::directory_iterator(path_, ignored)) {
    const std::string name = entry.path().filename();
    if (!name.starts_with("run")) continue;
    const auto number =
        static_cast<RunNumber>(std::min(parseWhole(name.substr(3), 10).value_or(0), 1e15));
    if (number > 0 && name == runName(number)) found.push_back(number);
  }
  std::sort(found.begin(), found.end());
  return found;
}

Nanoseconds DataFolder::madeAt(RunNumber run) const {
  struct stat status{};
  stat(runPath(run).c_str(), &status);
  return (status.st_mtim.tv_sec * second) + status.st_mtim.tv_nsec;
}

std::string DataFolder::note() const {
  std::ifstream file(lockPath());
  std::string first;
  std::string note;
  std::getline(file, first);
  std::getline(file, note);
  if (first.starts_with(formatName) && trim(first) != heading)
    throw InputError({}, path_ + " was written by a later release");
  return note;
}

DataFolder::State DataFolder::state() const {
  std::error_code ignored;
  if (!fs::exists(lockPath(), ignored) && !fs::exists(historyPath(), ignored)) return State::Absent;
  const bool closed = note() == closedNote;
  const int descriptor = open(lockPath().c_str(), O_RDONLY | O_CLOEXEC);
  struct flock lock = wholeFileLock();
  const bool inUse =
      descriptor >= 0 && fcntl(descriptor, F_OFD_GETLK, &lock) == 0 && lock.l_type != F_UNLCK;
  if (descriptor >= 0) close(descriptor);
  if (inUse) return State::InUse;
  return closed ? State::Closed : State::LeftOpen;
}

void DataFolder::checkReadable() const {
  if (state() != State::Absent) return;
  throw InputError({}, fmt::format("there is no stored data in {}", path_),
                   "name the folder that --out was given, by default tactus-data");
}

void DataFolder::checkCanBeMade() const {
  std::error_code ignored;
  fs::path nearest = fs::absolute(path_, ignored);
  while (!fs::exists(nearest, ignored) && nearest.has_relative_path())
    nearest = nearest.parent_path();
  if (!fs::is_directory(nearest, ignored)) refuseWriting(path_, nearest.string() + " is no folder");
  if (access(nearest.c_str(), W_OK | X_OK) != 0)
    refuseWriting(path_, std::generic_category().message(errno));
}

bool DataFolder::claim() try {
  std::error_code error;
  fs::create_directories(path_, error);
  if (error) refuseWriting(path_, error.message());
  const bool isNew = state() == State::Absent;
  struct flock lock = wholeFileLock();
  if (fcntl(lock_.emplace(lockPath(), O_RDWR | O_CREAT).descriptor(), F_OFD_SETLK, &lock) != 0) {
    const int cause = errno;
    lock_.reset();
    refuseWriting(path_, cause == EAGAIN || cause == EACCES
                             ? fmt::format("another process is writing there ({})", note())
                             : "it can't be locked: " + std::generic_category().message(cause));
  }
  const bool leftOpen = !isNew && note() != closedNote;
  writeNote(fmt::format("opened by process {}", getpid()));
  return leftOpen;
} catch (const StorageError& error) {
  lock_.reset();
  throw InputError({}, error.what(), elsewhere);
}

void DataFolder::writeNote(const std::string& text) {
  const std::string whole = fmt::format("{}\n{}\n", heading, text);
  lock_->writeAt(0, whole);
  lock_->cutAt(whole.size());
}

void DataFolder::markClosed() { writeNote(std::string(closedNote)); }

RunNumber DataFolder::reserveRun(RunNumber last) const {
  RunNumber run = last + 1;
  std::error_code error;
  while (!fs::create_directory(runPath(run), error)) {
    if (error) throw StorageError(fmt::format("can't make {}: {}", runPath(run), error.message()));
    ++run;
  }
  lock_->sync();
  File(path_, O_RDONLY).sync();
  return run;
}

}  // namespace tactus::data
