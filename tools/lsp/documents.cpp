#include "tools/lsp/documents.hpp"

#include <filesystem>
#include <optional>
#include <set>

#include "base/system/text_file.hpp"
#include "base/text/encoding.hpp"
#include "base/text/strings.hpp"
#include "compiler/input/machine_files.hpp"

namespace tactus::tools::lsp {
namespace {

namespace fs = std::filesystem;

// A larger script is data, and isn't searched for INCLUDE lines at each key.
constexpr std::uintmax_t largestIncluder = 1'000'000;

std::set<std::string> scriptsBeside(const std::string& path) {
  std::set<std::string> found;
  std::error_code error;
  const fs::path folder = fs::path(path).parent_path();
  for (const fs::path& each : {folder, folder.parent_path()}) {
    for (const fs::directory_entry& entry : fs::directory_iterator(each, error)) {
      const std::string name = entry.path();
      if ((toLower(name).ends_with(".seq") || compiler::sml::isStateMachineFile(name)) &&
          entry.file_size(error) < largestIncluder)
        found.insert(fileIdentity(name));
    }
  }
  return found;
}

}  // namespace

std::optional<std::string> includeIn(std::string_view line, const std::string& path) {
  line = trim(line);
  if (!equalIgnoringCase(line.substr(0, wordLength(line)), "include")) return std::nullopt;
  const std::vector<std::string_view> parts = split(line, "\"");
  if (parts.size() < 3) return std::nullopt;
  return fileIdentity(includedPath(path, std::string(parts[1])));
}

Documents::Documents(const vm::Builtins& builtins, compiler::CompileOptions options)
    : builtins_(builtins), options_(std::move(options)) {
  options_.read = [this](const compiler::InputFile& file) {
    return file.text ? *file.text : read(file.path);
  };
}

std::string Documents::read(const std::string& path) const {
  const auto open = texts_.find(fileIdentity(path));
  return open != texts_.end() ? open->second : readTextFile(path);
}

void Documents::set(const std::string& path, std::string_view text) {
  texts_[fileIdentity(path)] = decodeDocument(text);
  forget();
}

void Documents::close(const std::string& path) {
  texts_.erase(fileIdentity(path));
  forget();
}

// A file that is included may use what its includer defines, so it is compiled through that.
std::string Documents::rootOf(const std::string& path) const {
  std::map<std::string, std::string> includers;
  for (const std::string& other : scriptsBeside(path)) {
    try {
      const std::string text = read(other);
      for (const std::string_view line : split(text, "\n")) {
        if (const auto included = includeIn(line, other)) includers.emplace(*included, other);
      }
    } catch (const InputError&) {
      continue;
    }
  }
  std::string root = path;
  while (auto step = includers.extract(root)) root = step.mapped();
  return root;
}

View Documents::view(const std::string& path) {
  const std::string identity = fileIdentity(path);
  // An includer that is broken may not get as far as the file.
  for (const std::string& root : {rootOf(identity), identity}) {
    const auto [entry, isNew] = indexes_.try_emplace(root);
    if (isNew) entry->second = compiler::index::build({{root}}, builtins_, options_);
    const SourceFile* own = nullptr;
    entry->second.sources.forEach([&](const SourceFile& file) {
      if (fileIdentity(file.path()) == identity) own = &file;
    });
    if (own != nullptr) return {entry->second, *own, builtins_, options_};
  }
  throw InputError({}, "can't read " + path);
}

}  // namespace tactus::tools::lsp
