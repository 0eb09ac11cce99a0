// Where the store writes, how often it syncs, and how much it may hold in memory.
#pragma once

#include <string>

#include "base/limits.hpp"
#include "base/time/nanoseconds.hpp"

namespace tactus::data {

struct StorageSettings {
  std::string folder = "tactus-data";
  // Whether the user named the folder. If not, messages, states and operators' actions alone don't
  // cause it to be made.
  bool wasNamed = false;
  bool discards = false;  // in a dry run
  Nanoseconds syncPeriod = second;
  std::size_t bufferBytes = 256 * limits::mebibyte;
};

}  // namespace tactus::data
