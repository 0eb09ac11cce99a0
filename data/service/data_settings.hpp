// What the configuration says about storage, points and heartbeats.
#pragma once

#include "data/points/point.hpp"
#include "data/store/settings.hpp"

namespace tactus::data {

struct HeartbeatSettings {
  static constexpr Nanoseconds shortestPeriod = millisecond;

  std::string stream;
  std::vector<std::string> points;  // patterns
  Nanoseconds period = 100 * millisecond;
};

struct DataSettings {
  StorageSettings storage;
  std::vector<std::pair<std::string, PointSettings>> points;
  std::vector<HeartbeatSettings> heartbeats;
};

}  // namespace tactus::data
