#include <fmt/core.h>

#include <array>
#include <filesystem>

#include "base/system/installation.hpp"
#include "tools/launch/commands.hpp"

namespace tactus::tools {

int initCommand(const std::string& folder) try {
  namespace fs = std::filesystem;
  constexpr std::array names = {"main.seq", "rig.sml", "site.cfg", "supply.yaml"};
  const fs::path project = fs::path(installedFile("project/main.seq")).parent_path();
  if (project.empty()) throw std::runtime_error("lib/tactus/project isn't installed");
  for (const char* name : names) {
    if (const fs::path path = fs::path(folder) / name; fs::exists(fs::symlink_status(path)))
      throw std::runtime_error(
          fmt::format("{} is there already, so nothing was written", path.string()));
  }
  fs::create_directories(folder);
  for (const char* name : names) fs::copy_file(project / name, fs::path(folder) / name);
  fmt::print(
      "A scan on a simulated supply is ready. In {}, try:\n"
      "  tactus run main.seq --config site.cfg --http 8080\n"
      "  tactus export --stream iv\n",
      folder == "." ? "this folder" : folder);
  return host::Success;
} catch (const std::runtime_error& error) {
  fmt::print(stderr, "tactus: error: {}\n", error.what());
  return host::Refused;
}

}  // namespace tactus::tools
