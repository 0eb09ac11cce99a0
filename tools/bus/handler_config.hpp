// What conf_n2comhandler.cfg says.
#pragma once

#include "data/files/stream_format.hpp"
#include "drivers/address/address.hpp"
#include "drivers/link/settings.hpp"

namespace tactus {

struct HandlerConfig {
  // Throws InputError.
  static HandlerConfig read(const std::string& path, Reporter& warnings);

  std::string moduleName;
  Address commandPort;
  std::optional<Address> dataPort;
  Nanoseconds responseTimeout = 5 * second;
  LinkSettings link;
  std::vector<Field> fields;  // behind the time
  std::string text;           // of its files
};

}  // namespace tactus
