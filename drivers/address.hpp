// From an address to its transport. A new kind of link is added here.
#pragma once

#include <memory>
#include <string>

#include "drivers/transport.hpp"
#include "vm/diagnostic.hpp"

namespace tactus {

class AsioReactor;
class EventLoop;

struct Address {
  std::string text;
  Place writtenAt;  // its file is where relative paths start; empty on the command line
};

// Opens nothing yet. Throws InputError.
std::unique_ptr<Transport> makeTransport(const Address& address, AsioReactor& reactor,
                                         EventLoop& loop, Reporter& reporter);

}  // namespace tactus
