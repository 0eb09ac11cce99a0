// Checked access to a YAML file, with errors that point into it. All throw InputError.
#pragma once

#include <yaml-cpp/yaml.h>

#include <initializer_list>
#include <optional>
#include <string>
#include <vector>

#include "base/diagnostics/source.hpp"
#include "base/time/nanoseconds.hpp"

namespace tactus::drivers::sim {

class YamlFile {
 public:
  struct Entry {
    std::string key;
    YAML::Node value;
  };

  YamlFile(const std::string& path, Reporter& reporter);

  [[nodiscard]] const std::string& path() const { return source_.path(); }
  [[nodiscard]] const YAML::Node& root() const { return root_; }

  // An absent or empty node has no entries or items.
  [[nodiscard]] std::vector<Entry> entries(const YAML::Node& map) const;
  [[nodiscard]] std::vector<YAML::Node> items(const YAML::Node& list) const;
  // Warns of each key that isn't among the known ones.
  void expectKeys(const YAML::Node& map, std::initializer_list<std::string_view> known) const;
  [[nodiscard]] YAML::Node required(const YAML::Node& map, const char* key) const;

  // As written: YAML's own types play no part, as in pyvisa-sim. So NULL and ~ are text too.
  [[nodiscard]] std::string text(const YAML::Node& scalar) const;
  [[nodiscard]] double number(const YAML::Node& scalar) const;
  [[nodiscard]] std::size_t count(const YAML::Node& scalar) const;
  [[nodiscard]] Nanoseconds duration(const YAML::Node& scalar) const;

  [[noreturn]] void refuse(const YAML::Node& at, std::string message, std::string hint = {}) const;

 private:
  [[nodiscard]] Place placeOf(const YAML::Mark& mark) const;
  [[nodiscard]] std::string keyText(const YAML::Node& key) const;
  [[nodiscard]] std::string spellingOfNull(const YAML::Node& node, bool isKey) const;

  SourceFile source_;
  Reporter& reporter_;
  YAML::Node root_;
};

}  // namespace tactus::drivers::sim
