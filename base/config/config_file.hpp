// Reads files in libconfig's syntax into a plain tree of settings.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "base/diagnostics/diagnostic.hpp"

namespace tactus::inline base {

struct Setting {
  enum class Kind : std::uint8_t { Number, Boolean, Text, List, Group };

  Kind kind = Kind::Group;
  std::string name;  // empty in a list
  Place place;
  double number = 0;
  std::string text;
  std::vector<Setting> children;
};

// Both throw InputError. `files` gets the path and text of the file, and of those that it includes.
Setting readConfigFile(const std::string& path);
Setting readConfigFiles(const std::string& path,
                        std::vector<std::pair<std::string, std::string>>& files);

}  // namespace tactus::inline base
