// What an address says, and the transport for one that is a stream of bytes.
#pragma once

#include <memory>
#include <string>

#include "base/diagnostics/diagnostic.hpp"
#include "drivers/transport/transport.hpp"

namespace tactus {

class AsioReactor;
class EventLoop;
namespace driver {
class Settings;
}

struct Address {
  std::string text;
  Place writtenAt;  // its file is where relative paths start; empty on the command line
};

// `KIND://TARGET?QUERY`, also if it was written in VISA's way.
struct AddressParts {
  std::string kind;
  std::string target;
  std::string query;
};

// All three throw InputError.
AddressParts parseAddress(const Address& address);
[[noreturn]] void refuseAddress(const Address& address, std::string_view problem);
// Opens nothing yet. Null if the kind isn't a stream of bytes. `owner` names the node.
std::unique_ptr<Transport> makeTransport(const Address& address, const std::string& owner,
                                         driver::Settings& settings, AsioReactor& reactor,
                                         EventLoop& loop, Reporter& reporter);

// The same for an address that must be a TCP port.
std::unique_ptr<Transport> makePortTransport(const Address& address, AsioReactor& reactor);

}  // namespace tactus
