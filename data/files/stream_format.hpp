// A stream's data files, as docs/reference/formats.md describes them.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/time/nanoseconds.hpp"
#include "data/files/folder.hpp"

namespace tactus::data {

inline constexpr std::string_view timeField = "time_ns";

struct Field {
  enum class Type : std::uint8_t { Float, Signed, Unsigned, Text, List };

  [[nodiscard]] bool isFixed() const { return type < Type::Text; }

  std::string name;
  Type type = Type::Float;
  std::string unit;
};

// What one row holds in one field.
struct Item {
  // The item's value if it is a number, and otherwise NaN.
  [[nodiscard]] double number() const;

  std::string_view name;
  Field::Type type = Field::Type::Float;
  std::uint64_t bits = 0;  // of a number
  std::string_view bytes;  // text, or the doubles of a list
};

struct StreamHeader {
  // How many words follow each row of a sparse file. They have a bit for each field that the row
  // has.
  [[nodiscard]] std::size_t presenceWords() const { return sparse ? (fields.size() + 63) / 64 : 0; }

  std::string stream;
  RunNumber run = 0;
  std::int64_t cycle = 0;
  // These two put files in the order of their writing, whatever the times of their rows are.
  Nanoseconds writer = 0;
  std::int64_t serial = 0;
  std::vector<Field> fields;  // behind the time; two may differ only in their type
  bool sparse = false;
};

std::string encodeHeader(const StreamHeader& header);
// From a file's first two lines. Throws StorageError.
StreamHeader decodeHeader(const std::string& path, std::string_view format,
                          std::string_view description);
// The name that the file has once it is complete, without its folder.
std::string fileNameOf(const StreamHeader& header);

}  // namespace tactus::data
