// What a configuration file and the --node options say.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include <map>
#include "drivers/nodes/nodes.hpp"
#include "drivers/process/process.hpp"
#include "host/config/data_config.hpp"
#include "host/config/server_settings.hpp"
#include "host/federation/messaging/settings.hpp"
#include "vm/devices/device_settings.hpp"

namespace tactus::host {

struct DomainSettings {
  std::string name;
  Place place;
  bool earlyUnlock = false;
};

struct SiteConfig {
  ServerSettings server;
  std::vector<drivers::NodeSettings> nodes;
  std::vector<vm::DeviceSettings> devices;
  std::vector<std::pair<std::string, std::vector<drivers::CommandLimit>>> deviceLimits;
  std::map<std::string, drivers::ProcessSettings> processes;
  std::vector<std::string> plugins;
  Place pluginsPlace;
  std::vector<DomainSettings> domains;
  DataConfig data;
  nats::Settings nats;
  // The paths and texts of its files, without tokens and passwords.
  std::vector<std::pair<std::string, std::string>> files;
  std::size_t memoryLimit = limits::defaultMemoryBytes;
};

// Reports every problem that it finds, and says whether none was an error.
bool readSiteConfig(const std::string& path, SiteConfig& config, Reporter& reporter);

// NAME=ADDRESS. It replaces only the address of a configured node, whose limits still hold.
// Throws InputError.
void applyNodeOption(const std::string& option, SiteConfig& config);

}  // namespace tactus::host
