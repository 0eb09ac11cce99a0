#include "base/system/installation.hpp"

#include <dlfcn.h>
#include <fmt/core.h>

#include <filesystem>
#include <stdexcept>

namespace tactus::inline base {

std::string installedFile(std::string_view name) {
  namespace fs = std::filesystem;
  std::error_code ignored;
  const fs::path folder = fs::read_symlink("/proc/self/exe", ignored).parent_path();
  for (const fs::path& root : {folder, folder.parent_path()}) {
    const fs::path path = root / "lib" / "tactus" / name;
    if (fs::is_regular_file(path, ignored)) return path;
  }
  return {};
}

bool isLibraryFile(const std::string& path) {
  return !path.empty() && path == installedFile("stdlib/" + path.substr(path.rfind('/') + 1));
}

void* moduleFunction(std::string_view module, const char* name) {
  const std::string path = installedFile(fmt::format("{}.so", module));
  if (path.empty())
    throw std::runtime_error(fmt::format("the module lib/tactus/{}.so isn't installed", module));
  void* library = dlopen(path.c_str(), RTLD_LAZY | RTLD_LOCAL);
  void* function = library == nullptr ? nullptr : dlsym(library, name);
  if (function == nullptr)
    throw std::runtime_error(fmt::format("the module {} can't be loaded: {}", module, dlerror()));
  return function;
}

}  // namespace tactus::inline base
