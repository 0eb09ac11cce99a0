// Samples points into a stream, at the same absolute times as every other host does.
#pragma once

#include <list>

#include "data/points/points.hpp"
#include "data/service/data_settings.hpp"
#include "data/streams/streams.hpp"

namespace tactus::vm {
class Core;
}

namespace tactus::data {

class Heartbeats {
 public:
  Heartbeats(vm::Core& core, Points& points, Streams& streams)
      : core_(core), points_(points), streams_(streams) {}

  // Replaces that stream's heartbeat, or ends it if there are no points. Throws ScriptError.
  void define(HeartbeatSettings settings);
  void stop();
  void archive(vm::Archive& archive);

 private:
  struct Beat {
    Beat(HeartbeatSettings given, vm::Timers& timers) : settings(std::move(given)), timer(timers) {}

    HeartbeatSettings settings;
    vm::Timer timer;
    std::vector<const Point*> sampled;
    std::size_t pointsSeen = 0;
  };

  void schedule(Beat& beat, Nanoseconds due);
  void sample(Beat& beat, Nanoseconds time);

  vm::Core& core_;
  Points& points_;
  Streams& streams_;
  std::list<Beat> beats_;
  bool stopped_ = false;
};

}  // namespace tactus::data
