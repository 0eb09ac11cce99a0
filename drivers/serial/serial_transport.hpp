// The transport for serial:// addresses.
#pragma once

#include "drivers/serial/port.hpp"
#include "drivers/transport/transport.hpp"

namespace tactus {

class AsioReactor;
class Timers;

std::unique_ptr<Transport> makeSerialTransport(SerialPort port, AsioReactor& reactor,
                                               Timers& timers);

}  // namespace tactus
