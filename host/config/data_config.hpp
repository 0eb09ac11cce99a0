// The configuration of points, streams and storage.
#pragma once

#include "data/service/data_settings.hpp"
#include "drivers/acquisition/data_port.hpp"
#include "drivers/acquisition/polls.hpp"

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
  std::vector<PollSettings> monitors;
  std::vector<DataPortSettings> ports;
  std::optional<OutletSettings> outlet;
};

// Reads the fields of a data port that follow the time.
std::vector<Field> readFields(SettingsReader& settings, Reporter& reporter);
void readDataConfig(SettingsReader& root, DataConfig& config, Reporter& reporter);

}  // namespace tactus
