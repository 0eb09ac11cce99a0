// Joins this process's state machines, nodes and points to those of other hosts.
// docs/reference/hosts.md says what holds under each failure.
#pragma once

#include <memory>

#include "host/federation/messaging/settings.hpp"
#include "vm/tasks/service.hpp"

namespace tactus::data {
class Points;
}
namespace tactus::drivers {
class Nodes;
}
namespace tactus::vm {
class Core;
class EventLoop;
}  // namespace tactus::vm

namespace tactus::host::nats {

class Federation : public vm::Service {
 public:
  // Call it before the nodes are added. It connects to nothing yet.
  static std::unique_ptr<Federation> make(Settings settings, drivers::Nodes& nodes,
                                          vm::EventLoop& loop, Reporter& reporter);

  // Connects, before anything runs. `onLoss` is called if another process has taken a unit over.
  // Throws InputError.
  virtual void join(vm::Core& core, data::Points& points, std::function<void()> onLoss) = 0;
  // Sends what has changed, and answers requests. Call it between slices of work.
  virtual void exchange() = 0;
  // Says farewell to the other hosts. Call it when nothing more will be sent.
  virtual void leave() = 0;
};

}  // namespace tactus::host::nats
