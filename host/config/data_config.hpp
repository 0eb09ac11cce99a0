// The configuration of points, streams and storage.
#pragma once

#include "data/service/data_settings.hpp"
#include "drivers/acquisition/data_port.hpp"
#include "drivers/acquisition/polls.hpp"

namespace tactus::inline base {
class SettingsReader;
}

namespace tactus::host {

// The stream that goes out on the server's data port.
struct OutletSettings {
  std::string stream;
  std::vector<data::Field> fields;  // if empty, the numbers of its first row
};

struct DataConfig {
  data::DataSettings settings;
  std::vector<drivers::PollSettings> polls;
  std::vector<drivers::PollSettings> monitors;
  std::vector<drivers::DataPortSettings> ports;
  std::optional<OutletSettings> outlet;
};

// Reads the fields of a data port that follow the time.
std::vector<data::Field> readFields(SettingsReader& settings, Reporter& reporter);
void readDataConfig(SettingsReader& root, DataConfig& config, Reporter& reporter);

}  // namespace tactus::host
