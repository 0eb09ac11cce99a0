// Makes the transport for an address that must be a TCP port.
#pragma once

#include <memory>

#include "drivers/address/address.hpp"
#include "drivers/transport/transport.hpp"

namespace tactus::drivers {

class AsioReactor;

// Opens nothing yet. Throws InputError.
std::unique_ptr<Transport> makePortTransport(const Address& address, AsioReactor& reactor);

}  // namespace tactus::drivers
