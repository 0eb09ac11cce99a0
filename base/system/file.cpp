#include "base/system/file.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <filesystem>
#include <system_error>

namespace tactus::inline base {

int writeAll(int descriptor, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = write(descriptor, bytes.data(), bytes.size());
    if (written >= 0) {
      bytes.remove_prefix(written);
    } else if (errno == EAGAIN) {
      pollfd writable{descriptor, POLLOUT, 0};
      poll(&writable, 1, -1);
    } else if (errno != EINTR) {
      return errno;
    }
  }
  return 0;
}

File::File(std::string path, int flags)
    : path_(std::move(path)), descriptor_(open(path_.c_str(), flags | O_CLOEXEC, 0666)) {
  if (descriptor_ < 0) fail(errno);
}

File::~File() { close(descriptor_); }

void File::fail(int error) const {
  throw StorageError(
      fmt::format("can't write {}: {}", path_, std::generic_category().message(error)));
}

std::uint64_t File::size() const {
  struct stat status{};
  if (fstat(descriptor_, &status) != 0) fail(errno);
  return status.st_size;
}

void File::write(std::string_view bytes) const {
  if (const int error = writeAll(descriptor_, bytes); error != 0) fail(error);
}

void File::writeAt(std::uint64_t offset, std::string_view bytes) const {
  if (lseek(descriptor_, static_cast<off_t>(offset), SEEK_SET) < 0) fail(errno);
  write(bytes);
}

void File::cutAt(std::uint64_t size) const {
  if (ftruncate(descriptor_, static_cast<off_t>(size)) != 0) fail(errno);
}

// Some file systems can't sync a folder, and need not.
void File::sync() const {
  if (fsync(descriptor_) != 0 && errno != EINVAL) fail(errno);
}

void markComplete(const std::string& unfinishedPath) {
  File(unfinishedPath, O_RDONLY).sync();
  const std::filesystem::path path =
      unfinishedPath.substr(0, unfinishedPath.size() - unfinishedEnding.size());
  std::error_code error;
  std::filesystem::rename(unfinishedPath, path, error);
  if (error)
    throw StorageError(fmt::format("can't rename {}: {}", unfinishedPath, error.message()));
  File(path.parent_path(), O_RDONLY).sync();
}

}  // namespace tactus::inline base
