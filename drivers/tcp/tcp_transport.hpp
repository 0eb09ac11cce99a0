// The transport for tcp:// addresses.
#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "drivers/transport/transport.hpp"

namespace tactus::drivers {

class AsioReactor;

std::unique_ptr<Transport> makeTcpTransport(AsioReactor& reactor, std::string host,
                                            std::uint16_t port);

}  // namespace tactus::drivers
