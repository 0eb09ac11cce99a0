// Reads the settings of one group by name and type, and notices those that nobody asked for.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "base/config/config_file.hpp"
#include "base/time/nanoseconds.hpp"

namespace tactus::inline base {

// A setting that is absent or wrong gives nothing; a wrong one is also reported.
class SettingsReader {
 public:
  SettingsReader(const Setting& group, Reporter& reporter);

  std::optional<std::string> text(std::string_view key);
  std::optional<std::string> requiredText(std::string_view key);
  std::optional<double> number(std::string_view key);
  std::optional<std::size_t> whole(std::string_view key, std::size_t lowest, std::size_t highest);
  std::optional<bool> flag(std::string_view key);
  // Accepts a number of seconds, or text such as "20ms".
  std::optional<Nanoseconds> duration(std::string_view key);
  std::span<const Setting> list(std::string_view key);
  // Accepts a list of texts, or a single text.
  std::vector<std::string> texts(std::string_view key);
  // Gives the index of the setting's text among `names`, ignoring case.
  std::optional<std::size_t> choice(std::string_view key, std::span<const std::string_view> names);
  const Setting* group(std::string_view key) {
    return find(key, Setting::Kind::Group, "a group: { … }");
  }
  bool isGroup(std::string_view key) { return has(key) && find(key)->kind == Setting::Kind::Group; }
  bool has(std::string_view key) { return find(key) != nullptr; }

  [[nodiscard]] Reporter& reporter() const { return reporter_; }
  [[nodiscard]] Place placeOf(std::string_view key) const;
  void refuse(std::string_view key, std::string message, std::string hint = {});
  // Call one of these last. The second warns only of keys that look like misspellings, and is for a
  // group in which users may add keys of their own.
  void warnOfUnknownKeys();
  void warnOfNearMisses();

 private:
  const Setting* find(std::string_view key);
  const Setting* find(std::string_view key, Setting::Kind kind, std::string_view wanted);

  const Setting& group_;
  Reporter& reporter_;
  std::vector<std::string> known_;
};

}  // namespace tactus::inline base
