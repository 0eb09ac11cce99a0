#pragma once

#include <string>

#include "base/limits.hpp"
#include "base/time/nanoseconds.hpp"

namespace tactus {

struct StorageSettings {
  std::string folder = "tactus-data";
  // Otherwise messages, states and operators' actions alone don't make the folder.
  bool wasNamed = false;
  bool discards = false;  // in a dry run
  Nanoseconds syncPeriod = second;
  std::size_t bufferBytes = 256 * limits::mebibyte;
};

}  // namespace tactus
