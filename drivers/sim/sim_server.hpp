// `tactus sim`: a simulated instrument on a loopback port, for any number of clients.
#pragma once

#include <cstdint>
#include <memory>

#include "drivers/sim/definition.hpp"
#include "vm/events/timers.hpp"

namespace tactus::drivers {
class AsioReactor;
}  // namespace tactus::drivers

namespace tactus::drivers::sim {

class SimServer {
 public:
  // Port 0 picks a free one. Throws InputError.
  SimServer(Definition definition, std::uint16_t port, AsioReactor& reactor, vm::Timers& timers);
  ~SimServer();
  SimServer(const SimServer&) = delete;
  SimServer& operator=(const SimServer&) = delete;

  [[nodiscard]] std::uint16_t port() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace tactus::drivers::sim
