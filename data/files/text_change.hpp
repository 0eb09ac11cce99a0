// One change to a text file, and how to tell after a kill whether it was made. Others may write to
// the file too, and their text is never destroyed, except by a replacement that the script asks for
// while it runs.
#pragma once

#include <cstdint>
#include <string>

namespace tactus::data {

struct TextChange {
  bool operator==(const TextChange&) const = default;

  std::string name;
  std::string text;
  bool appends = false;  // or else it replaces
};

// A file just before a change. One that is missing counts as empty.
struct TextBefore {
  std::uint64_t size = 0;
  std::uint64_t digest = 0;  // only before a replacement
};

// `path` is where the change's file is. These throw StorageError.
TextBefore lookBefore(const std::string& path, const TextChange& change);
// Gives the file's size afterwards. An addition that fails is taken back.
std::uint64_t makeChange(const std::string& path, const TextChange& change);

struct TextRecovery {
  bool isMade = false;
  std::string keptAs;  // where somebody's text was put, to save it from the replacement
};

// For a change that may have been under way at a kill. One that was cut short is completed.
TextRecovery recoverChange(const std::string& path, const TextChange& change,
                           const TextBefore& before);

}  // namespace tactus::data
