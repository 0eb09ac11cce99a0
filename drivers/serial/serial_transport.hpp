// The transport for serial:// addresses.
#pragma once

#include "drivers/serial/port.hpp"
#include "drivers/transport/transport.hpp"

namespace tactus::vm {
class Timers;
}

namespace tactus::drivers {

class AsioReactor;

std::unique_ptr<Transport> makeSerialTransport(SerialPort port, AsioReactor& reactor,
                                               vm::Timers& timers);

}  // namespace tactus::drivers
