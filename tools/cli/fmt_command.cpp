#include <fcntl.h>
#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <stdexcept>

#include "base/system/file.hpp"
#include "base/system/text_file.hpp"
#include "base/text/encoding.hpp"
#include "base/text/strings.hpp"
#include "compiler/format/format.hpp"
#include "compiler/input/machine_files.hpp"
#include "tools/launch/launch.hpp"

namespace tactus::tools {
namespace {

namespace fs = std::filesystem;

std::string bytesOf(std::istream& stream) {
  return {std::istreambuf_iterator<char>(stream), std::istreambuf_iterator<char>()};
}

std::vector<std::string> filesIn(const std::vector<std::string>& paths) {
  std::vector<std::string> files;
  for (const std::string& path : paths) {
    std::error_code ignored;
    const auto first = std::ssize(files);
    if (!fs::is_directory(path, ignored)) {
      files.push_back(path);
      continue;
    }
    for (const auto& entry : fs::recursive_directory_iterator(path)) {
      const std::string name = entry.path();
      if (entry.is_regular_file() &&
          (toLower(name).ends_with(".seq") || compiler::sml::isStateMachineFile(name)))
        files.push_back(name);
    }
    std::sort(files.begin() + first, files.end());
  }
  return files;
}

// A crash or a full disk leaves the old file whole.
void replace(const std::string& path, const std::string& bytes) {
  const std::string target = fileIdentity(path);
  const std::string draft = target + ".part";
  try {
    const File file(draft, O_WRONLY | O_CREAT | O_TRUNC);
    file.writeAt(0, bytes);
    file.sync();
    fs::permissions(draft, fs::status(target).permissions());
    fs::rename(draft, target);
  } catch (const std::runtime_error& error) {
    std::error_code ignored;
    fs::remove(draft, ignored);
    throw InputError({}, fmt::format("{} stays as it was: {}", path, error.what()));
  }
}

int formatFile(const std::string& path, bool onlyChecks, host::Terminal& terminal) try {
  const bool isPiped = path == "-";
  std::ifstream stream(path, std::ios::binary);
  const std::string text = isPiped ? "" : readTextFile(path);
  const std::string before = bytesOf(isPiped ? std::cin : stream);
  Sources sources;
  Diagnostics out(sources);
  auto after = compiler::formatted(
      sources.add(isPiped ? "<input>" : path, isPiped ? decodeDocument(before) : text), out);
  if (!after) {
    for (Diagnostic& diagnostic : out.take()) terminal.report(std::move(diagnostic));
    return host::Refused;
  }
  constexpr std::string_view byteOrderMark = "\xEF\xBB\xBF";
  if (before.find("\r\n") != std::string::npos) after = replaceAll(*after, "\n", "\r\n");
  if (before.starts_with(byteOrderMark)) after->insert(0, byteOrderMark);
  if (isPiped && !onlyChecks) terminal.write(*after);
  if (*after == before) return host::Success;
  if (!isPiped && !onlyChecks) replace(path, *after);
  if (!onlyChecks) return host::Success;
  const auto differs =
      std::mismatch(before.begin(), before.end(), after->begin(), after->end()).first;
  terminal.report({Severity::Error,
                   {path, static_cast<std::size_t>(std::count(before.begin(), differs, '\n')) + 1},
                   "this file isn't formatted"});
  return host::FailedWhileRunning;
} catch (const InputError& error) {
  terminal.report(error.diagnostic);
  return host::Refused;
}

}  // namespace

int fmtCommand(const std::vector<std::string>& paths, bool onlyChecks) {
  drivers::AsioReactor reactor;
  host::Terminal terminal(reactor);
  int status = host::Success;
  for (const std::string& path : filesIn(paths))
    status = std::max(status, formatFile(path, onlyChecks, terminal));
  return terminal.output().flush() == 0 ? status : host::FailedWhileRunning;
}

}  // namespace tactus::tools
