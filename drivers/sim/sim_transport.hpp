// `sim:` addresses: an instrument inside the process, on the script's clock.
#pragma once

#include <memory>

#include "drivers/sim/definition.hpp"
#include "drivers/transport/transport.hpp"
#include "vm/events/timers.hpp"

namespace tactus::drivers::sim {

std::unique_ptr<Transport> makeSimTransport(Definition definition, vm::Timers& timers);

}  // namespace tactus::drivers::sim
