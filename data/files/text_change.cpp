#include "data/files/text_change.hpp"

#include <fcntl.h>
#include <fmt/core.h>

#include <filesystem>
#include <fstream>
#include <sstream>

#include "base/binary/bytes.hpp"
#include "base/system/file.hpp"

namespace tactus::data {
namespace {

namespace fs = std::filesystem;

std::uint64_t sizeOf(const std::string& path) {
  std::error_code error;
  const std::uint64_t size = fs::file_size(path, error);
  return error ? 0 : size;
}

std::string readFrom(const std::string& path, std::uint64_t offset) {
  if (sizeOf(path) <= offset) return {};
  std::ifstream file(path, std::ios::binary);
  if (!file.seekg(static_cast<std::streamoff>(offset))) throw StorageError("can't read " + path);
  std::ostringstream content;
  content << file.rdbuf();
  return std::move(content).str();
}

std::uint64_t append(const std::string& path, std::string_view text) {
  const File file(path, O_WRONLY | O_CREAT | O_APPEND);
  const std::uint64_t size = file.size();
  try {
    file.write(text);
  } catch (const StorageError&) {
    if (file.size() > size && text.starts_with(readFrom(path, size))) file.cutAt(size);
    throw;
  }
  return size + text.size();
}

void replace(const std::string& path, std::string_view text) {
  const std::string draft = path + std::string(unfinishedEnding);
  try {
    File(draft, O_WRONLY | O_CREAT | O_TRUNC).write(text);
  } catch (const StorageError&) {
    std::error_code ignored;
    fs::remove(draft, ignored);
    throw;
  }
  markComplete(draft);
}

bool recoverAddition(const std::string& path, const std::string& text, std::uint64_t sizeBefore) {
  // Somebody has shortened the file, so only its end can tell.
  if (const std::uint64_t size = sizeOf(path); size < sizeBefore)
    return size >= text.size() && readFrom(path, size - text.size()) == text;
  const std::string added = readFrom(path, sizeBefore);
  // Somebody else's lines may have come just before the text, as well as after it.
  if (added.starts_with(text) || added.find('\n' + text) != std::string::npos) return true;
  if (added.empty() || !text.starts_with(added)) return false;
  append(path, std::string_view(text).substr(added.size()));
  return true;
}

std::string keepCopy(const std::string& path) {
  std::error_code error;
  std::string copy = path + ".kept";
  for (int number = 2; fs::exists(copy, error); ++number)
    copy = fmt::format("{}.kept{}", path, number);
  fs::copy_file(path, copy, error);
  if (error) throw StorageError(fmt::format("can't write {}: {}", copy, error.message()));
  return copy;
}

TextRecovery recoverReplacement(const std::string& path, const std::string& text,
                                const TextBefore& before) {
  const std::string content = readFrom(path, 0);
  if (content == text) return {.isMade = true};
  const bool beginsAsBefore =
      content.size() >= before.size &&
      digestOf(std::string_view(content).substr(0, before.size)) == before.digest;
  if (content.empty() || (beginsAsBefore && content.size() == before.size)) return {};
  // Somebody has added to the new text, unless the old one explains more of the file.
  if (content.starts_with(text) && (!beginsAsBefore || before.size <= text.size()))
    return {.isMade = true};
  return {.keptAs = keepCopy(path)};
}

}  // namespace

TextBefore lookBefore(const std::string& path, const TextChange& change) {
  if (change.appends) return {sizeOf(path)};
  const std::string content = readFrom(path, 0);
  return {content.size(), digestOf(content)};
}

std::uint64_t makeChange(const std::string& path, const TextChange& change) {
  std::error_code ignored;
  fs::create_directories(fs::path(path).parent_path(), ignored);
  if (change.appends) return append(path, change.text);
  replace(path, change.text);
  return change.text.size();
}

TextRecovery recoverChange(const std::string& path, const TextChange& change,
                           const TextBefore& before) {
  std::error_code ignored;
  if (!fs::exists(path, ignored)) return {};
  if (change.appends) return {.isMade = recoverAddition(path, change.text, before.size)};
  return recoverReplacement(path, change.text, before);
}

}  // namespace tactus::data
