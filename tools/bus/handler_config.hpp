// What conf_n2comhandler.cfg says.
#pragma once

#include "data/files/stream_format.hpp"
#include "drivers/address/address.hpp"
#include "drivers/link/settings.hpp"

namespace tactus::tools {

struct HandlerConfig {
  // Throws InputError.
  static HandlerConfig read(const std::string& path, Reporter& warnings);

  std::string moduleName;
  drivers::Address commandPort;
  std::optional<drivers::Address> dataPort;
  Nanoseconds responseTimeout = 5 * second;
  drivers::LinkSettings link;
  std::vector<data::Field> fields;  // behind the time
  std::string text;                 // of its files
};

}  // namespace tactus::tools
