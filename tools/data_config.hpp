// The configuration of points, streams and storage.
#pragma once

#include "drivers/data_port.hpp"
#include "drivers/polls.hpp"
#include "stdlib/data/data_settings.hpp"

namespace tactus {

class SettingsReader;

// The stream that goes out on the server's data port.
struct OutletSettings {
  std::string stream;
  std::vector<Field> fields;  // if empty, the numbers of its first row
};

struct DataConfig {
  DataSettings settings;
  std::vector<PollSettings> polls;
  std::vector<DataPortSettings> ports;
  std::optional<OutletSettings> outlet;
};

void readDataConfig(SettingsReader& root, DataConfig& config, Reporter& reporter);

}  // namespace tactus
