#include "tools/bus/fifo.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstring>
#include <filesystem>

#include <utility>
#include "base/limits.hpp"
#include "base/text/strings.hpp"

namespace tactus::tools {
namespace {

constexpr std::size_t longestLine = 2 * limits::mebibyte;
constexpr std::size_t mostWaitingBytes = 256 * limits::mebibyte;

// For writing too, so that it doesn't end when its last writer leaves.
int openToRead(const std::string& path) {
  makeFifo(path);
  const int descriptor = open(path.c_str(), O_RDWR | O_NONBLOCK | O_CLOEXEC);
  if (descriptor < 0)
    throw InputError({}, fmt::format("can't open {}: {}", path, std::strerror(errno)));
  if (flock(descriptor, LOCK_EX | LOCK_NB) == 0) return descriptor;
  close(descriptor);
  throw InputError({}, fmt::format("another process is already reading {}", path));
}

}  // namespace

void makeFifo(const std::string& path) {
  std::error_code error;
  std::filesystem::create_directories(std::filesystem::path(path).parent_path(), error);
  if (mkfifo(path.c_str(), 0660) != 0 && errno != EEXIST) {
    throw InputError(
        {}, fmt::format("can't make {}: {}", path, error ? error.message() : std::strerror(errno)),
        "--folder names another place");
  }
  if (!std::filesystem::is_fifo(path, error)) {
    throw InputError({}, fmt::format("{} is not a FIFO", path),
                     "an echo that came too early makes a plain file; remove it");
  }
}

FifoReader::FifoReader(const std::string& path, drivers::AsioReactor& reactor, Reporter& reporter,
                       std::function<void(std::string_view)> onLine)
    : path_(path),
      reporter_(reporter),
      onLine_(std::move(onLine)),
      fifo_(reactor, openToRead(path)) {
  await();
}

void FifoReader::await() {
  fifo_.whenReadable([this] {
    await();
    drain();
  });
}

void FifoReader::drain() {
  fifo_.read(partial_);
  const std::string whole = partial_.substr(0, partial_.rfind('\n') + 1);
  partial_.erase(0, whole.size());
  for (std::string_view rest = whole; !rest.empty(); rest.remove_prefix(rest.find('\n') + 1)) {
    const std::string_view line = rest.substr(0, rest.find('\n'));
    if (line.size() > longestLine) skipLine();
    if (!std::exchange(skipsLine_, false) && !trim(line).empty()) onLine_(trim(line));
  }
  if (partial_.size() <= longestLine) return;
  skipLine();
  partial_.clear();
}

void FifoReader::skipLine() {
  if (std::exchange(skipsLine_, true)) return;
  reporter_.report({.message = fmt::format(
                        "a line in {} is longer than the limit of 2 MiB, and is ignored", path_)});
}

void FifoWriter::write(std::string_view line) {
  if (bytes_ > mostWaitingBytes) {
    reporter_.report(
        {.message = fmt::format("{} is dropped: the limit of 256 MiB is waiting for {}",
                                excerpt(line), path_)});
    return;
  }
  bytes_ += lines_.emplace_back(std::string(line) + '\n').size();
  if (!isWaiting_) pump();
}

void FifoWriter::reopen(std::string path) {
  // What the old one holds lasts only while one of its ends is open.
  const std::unique_ptr<drivers::Descriptor> old = std::move(fifo_);
  path_ = std::move(path);
  retry_.cancel();
  pump();
}

// One write for each line, so that those of up to 4,096 bytes are never mixed with another
// writer's.
void FifoWriter::pump() {
  const auto again = [this] { pump(); };
  if (const int opened = fifo_ ? -1 : open(path_.c_str(), O_WRONLY | O_NONBLOCK | O_CLOEXEC);
      opened >= 0) {
    struct stat file{};
    if (fstat(opened, &file) == 0 && S_ISFIFO(file.st_mode)) {
      fifo_ = std::make_unique<drivers::Descriptor>(reactor_, opened);
    } else {
      close(opened);
    }
  }
  for (isWaiting_ = true; !lines_.empty(); lines_.pop_front()) {
    const auto [taken, error] =
        fifo_ ? fifo_->write(lines_.front()) : drivers::Descriptor::Transfer{0, ENXIO};
    bytes_ -= taken;
    if (lines_.front().erase(0, taken).empty()) continue;
    if (error == 0) return fifo_->whenWritable(again);
    return retry_.after(50 * millisecond, again);
  }
  isWaiting_ = false;
  // A reader's open() waits for ours.
  if (!fifo_) retry_.after(50 * millisecond, again);
}

bool FifoWriter::confirmDelivery() const {
  if (lines_.empty()) return true;
  reporter_.report({.message = fmt::format("nobody has read {} for {}, of which the first is {}",
                                           counted(lines_.size(), "line"), path_,
                                           excerpt(trim(lines_.front())))});
  return false;
}

}  // namespace tactus::tools
