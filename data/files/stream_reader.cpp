#include "data/files/stream_reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <set>
#include <tuple>

#include "base/binary/bytes.hpp"
#include "base/limits.hpp"

namespace tactus::data {
namespace {

constexpr std::size_t word = sizeof(std::uint64_t);

}  // namespace

StreamReader::StreamReader(std::string path)
    : path_(std::move(path)), file_(path_, std::ios::binary) {
  if (!file_ && path_.ends_with(unfinishedEnding)) {
    path_.resize(path_.size() - unfinishedEnding.size());
    file_.open(path_, std::ios::binary);
  }
  if (!file_)
    throw StorageError(
        fmt::format("can't read {}: {}", path_, std::generic_category().message(errno)));
  fileBytes_ = std::max<std::streamoff>(file_.seekg(0, std::ios::end).tellg(), 0);
  file_.seekg(0);
  std::string format;
  std::string description;
  std::getline(std::getline(file_, format), description);
  const std::size_t headerBytes = format.size() + description.size() + 2;
  if (headerBytes > fileBytes_ && path_.ends_with(unfinishedEnding)) return;
  header_ = decodeHeader(path_, format, description);
  wholeBytes_ = std::min(headerBytes, fileBytes_);
  items_.reserve(header_.fields.size());
  for (const Field& field : header_.fields) items_.push_back({field.name, field.type});
}

void StreamReader::skipTo(std::uint64_t bytes) {
  wholeBytes_ = std::clamp(bytes, wholeBytes_, fileBytes_);
  file_.seekg(static_cast<std::streamoff>(wholeBytes_));
}

bool StreamReader::parseRow() {
  std::string_view rest = std::string_view(buffer_).substr(taken_);
  const std::size_t available = rest.size();
  if (rest.size() < word) return false;
  const auto time = takeRaw<std::uint64_t>(rest);
  for (Item& item : items_) {
    if (rest.size() < word) return false;
    item.bits = takeRaw<std::uint64_t>(rest);
    if (item.type < Field::Type::Text) continue;
    if (item.bits > rest.size()) return false;
    const std::size_t size = item.bits * (item.type == Field::Type::List ? word : 1);
    const std::size_t padded = (size + word - 1) / word * word;
    if (padded > rest.size()) return false;
    item.bytes = rest.substr(0, size);
    rest.remove_prefix(padded);
  }
  const std::size_t presenceBytes = header_.presenceWords() * word;
  if (rest.size() < presenceBytes) return false;
  presence_ = rest.substr(0, presenceBytes);
  time_ = time;
  const std::size_t rowBytes = available - rest.size() + presenceBytes;
  taken_ += rowBytes;
  wholeBytes_ += rowBytes;
  return true;
}

bool StreamReader::next() {
  if (!hasHeader()) return false;
  while (!parseRow()) {
    buffer_.erase(0, std::exchange(taken_, 0));
    const std::size_t had = buffer_.size();
    const std::size_t wanted =
        std::min(std::max(had, limits::mebibyte / 4), fileBytes_ - wholeBytes_ - had);
    buffer_.resize(had + wanted);
    file_.read(buffer_.data() + had, static_cast<std::streamsize>(wanted));
    if (file_.bad()) throw StorageError(fmt::format("can't read {} to its end", path_));
    buffer_.resize(had + file_.gcount());
    if (buffer_.size() == had) return false;
  }
  return true;
}

bool StreamReader::has(std::size_t field) const {
  return presence_.empty() ||
         ((static_cast<unsigned char>(presence_[field / 8]) >> (field % 8)) & 1U) != 0;
}

std::vector<std::string> dataFilesIn(const DataFolder& folder, RunNumber run) {
  std::vector<std::string> paths;
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator(folder.runPath(run), ignored)) {
    std::string path = entry.path();
    const bool isHidden = entry.path().filename().string().starts_with('.');
    if (!isHidden && (path.ends_with(".dat") || path.ends_with(".dat.part")))
      paths.push_back(std::move(path));
  }
  return paths;
}

std::vector<StreamFile> findStreamFiles(const DataFolder& folder,
                                        const std::vector<RunNumber>& runs,
                                        const std::function<void(const std::string&)>& onDamage) {
  std::vector<StreamFile> files;
  for (const RunNumber run : runs) {
    for (const std::string& path : dataFilesIn(folder, run)) {
      try {
        const StreamReader reader(path);
        if (reader.hasHeader()) files.push_back({reader.path(), reader.header()});
      } catch (const StorageError& error) {
        onDamage(error.what());
      }
    }
  }
  const auto order = [](const StreamFile& file) {
    return std::tuple(file.header.writer, file.header.serial);
  };
  // A file can be listed under both its names, and a copy can hold both. The complete one counts.
  std::sort(files.begin(), files.end(), [&](const StreamFile& a, const StreamFile& b) {
    return std::tuple(order(a), a.path.size()) < std::tuple(order(b), b.path.size());
  });
  files.erase(
      std::unique(files.begin(), files.end(),
                  [&](const StreamFile& a, const StreamFile& b) { return order(a) == order(b); }),
      files.end());
  return files;
}

}  // namespace tactus::data
