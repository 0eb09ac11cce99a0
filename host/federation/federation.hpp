// Joins a machine to those of other hosts. docs/reference/hosts.md says what holds under each
// failure.
#pragma once

#include <memory>

#include "host/federation/settings.hpp"
#include "vm/tasks/service.hpp"

namespace tactus {
class EventLoop;
class Runtime;
class Nodes;
class Points;
}  // namespace tactus

namespace tactus::nats {

class Federation : public Service {
 public:
  // Before the nodes are added. It connects to nothing yet.
  static std::unique_ptr<Federation> make(Settings settings, Nodes& nodes, EventLoop& loop,
                                          Reporter& reporter);

  // Before anything runs. `onLoss` comes if another process has taken a unit over. Throws
  // InputError.
  virtual void join(Runtime& runtime, Points& points, std::function<void()> onLoss) = 0;
  // Between slices of work.
  virtual void exchange() = 0;
  // When nothing more will be sent.
  virtual void leave() = 0;
};

}  // namespace tactus::nats
