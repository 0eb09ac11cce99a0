// Picks the transport for an address whose kind is a stream of bytes.
#pragma once

#include <memory>
#include <string>

#include "drivers/address/address.hpp"
#include "drivers/driver.hpp"
#include "drivers/transport/transport.hpp"

namespace tactus::vm {
class EventLoop;
}

namespace tactus::drivers {

class AsioReactor;

// Opens nothing yet, and gives null for an address of another kind. `owner` names the node. Throws
// InputError.
std::unique_ptr<Transport> makeTransport(const Address& address, const std::string& owner,
                                         driver::Settings& settings, AsioReactor& reactor,
                                         vm::EventLoop& loop, Reporter& reporter);

}  // namespace tactus::drivers
