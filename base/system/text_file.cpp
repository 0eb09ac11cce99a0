#include "base/system/text_file.hpp"

#include <fmt/core.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <memory>
#include <system_error>

#include "base/diagnostics/diagnostic.hpp"
#include "base/limits.hpp"
#include "base/system/installation.hpp"
#include "base/text/encoding.hpp"
#include "base/text/suggest.hpp"

namespace tactus::inline base {
namespace {

namespace fs = std::filesystem;

std::string similarFile(const fs::path& path) {
  Suggester suggester(path.filename().string());
  std::error_code error;
  const fs::path folder = path.has_parent_path() ? path.parent_path() : ".";
  for (fs::directory_iterator entry(folder, error); !error && entry != fs::directory_iterator();
       entry.increment(error)) {
    suggester.consider(entry->path().filename().string());
  }
  return suggester.hint();
}

[[noreturn]] void refuse(const std::string& path, const std::string& why, std::string hint = {}) {
  throw InputError(
      {.message = fmt::format("can't read {}: {}", path, why), .hint = std::move(hint)});
}

}  // namespace

std::string readTextFile(const std::string& path) {
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rbe"),
                                                             std::fclose);
  if (!file) {
    const int error = errno;
    refuse(path, std::generic_category().message(error), error == ENOENT ? similarFile(path) : "");
  }
  std::string bytes;
  std::array<char, 16384> buffer{};
  while (std::feof(file.get()) == 0) {
    const std::size_t size = std::fread(buffer.data(), 1, buffer.size(), file.get());
    if (std::ferror(file.get()) != 0) refuse(path, std::generic_category().message(errno));
    if (bytes.size() + size > limits::fileBytes) {
      refuse(path, fmt::format("it is larger than the limit of {} MiB",
                               limits::fileBytes / limits::mebibyte));
    }
    bytes.append(buffer.data(), size);
  }
  std::string text = decodeDocument(bytes);
  if (text.find('\0') != std::string::npos) {
    refuse(path, "it holds binary data", "save it as plain text");
  }
  if (const std::size_t line = lineInUnknownEncoding(bytes); line != 0) {
    refuse(path, fmt::format("line {} is in an encoding other than Unicode or Windows-1252", line),
           "save it as UTF-8, or convert it, as with iconv -f GBK -t UTF-8");
  }
  return text;
}

std::string pathBeside(const std::string& writtenIn, const std::string& path) {
  return (fs::path(writtenIn).parent_path() / path).string();
}

std::string includedPath(const std::string& writtenIn, const std::string& path) {
  std::string beside = pathBeside(writtenIn, path);
  std::error_code ignored;
  if (fs::exists(beside, ignored)) return beside;
  std::string standard =
      installedFile("stdlib/" + path.substr(path.starts_with("stdlib/") ? 7 : 0));
  return standard.empty() ? beside : standard;
}

std::string fileIdentity(const std::string& path) {
  std::error_code error;
  const fs::path canonical = fs::canonical(path, error);
  return error ? path : canonical.string();
}

}  // namespace tactus::inline base
