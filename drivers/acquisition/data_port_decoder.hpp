// Cuts the bytes from an n2EDM data port into rows, however they were chunked. A row is a time in
// nanoseconds and then one word for each field, all of 64 bits and little-endian.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "data/files/stream_format.hpp"

namespace tactus::drivers {

struct LinkLog;

class DataPortDecoder {
 public:
  using OnRow = std::function<void(Nanoseconds time, std::span<const data::Item> items)>;

  // The items refer to the names of `fields`, which must outlive the decoder.
  explicit DataPortDecoder(std::span<const data::Field> fields);

  // Calls back for each row that these bytes complete.
  void feed(std::string_view bytes, const OnRow& onRow);
  // For the end of a connection: the start of a row is dropped with a warning, because the next
  // connection begins with a whole row.
  void dropPartialRow(const LinkLog& log);

 private:
  std::vector<data::Item> items_;
  std::string partial_;
};

}  // namespace tactus::drivers
