// The configuration of the command port, the data port and the console, and of who may use them.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "base/diagnostics/diagnostic.hpp"

namespace tactus::host {

struct ServerSettings {
  std::string moduleName = "SEQUENCER";
  std::string address = "127.0.0.1";
  Place addressPlace;
  std::uint16_t commandPort = 5025;
  std::optional<std::uint16_t> dataPort;
  std::string title = "Tactus";
  std::string token;
  std::string observerToken;
  std::vector<std::string> httpHosts;
  std::vector<std::string> allowedHosts;
  Place allowedHostsPlace;
};

}  // namespace tactus::host
