// How a process takes part in a system of several hosts.
#pragma once

#include "base/diagnostics/diagnostic.hpp"
#include "base/time/nanoseconds.hpp"
#include "host/federation/nats/nats_client.hpp"

namespace tactus::host::nats {

inline constexpr Nanoseconds heartbeat = 500 * millisecond;
// After this a silent host is dead. A command is too old after the same time, so none can be
// carried out once its sender has given it up.
inline constexpr Nanoseconds silence = 2 * second;

// Patterns for what one host runs.
struct Assignment {
  std::string host;
  Place place;
  std::vector<std::string> domains;
  std::vector<std::string> units;
  std::vector<std::string> nodes;
};

struct Settings {
  [[nodiscard]] bool isOn() const { return !access.urls.empty(); }

  Access access;
  std::string system = "default";
  std::string host;
  std::vector<Assignment> hosts;   // the first also runs all that isn't assigned
  std::vector<std::string> nodes;  // its own, which others may command
  std::vector<std::string> points;
  bool followsAll = true;
};

}  // namespace tactus::host::nats
