// The transport for pipe: addresses, which talks to a child process's standard input and output.
#pragma once

#include "drivers/process/process.hpp"
#include "drivers/transport/transport.hpp"

namespace tactus::drivers {

std::unique_ptr<Transport> makePipeTransport(ProcessSettings settings, AsioReactor& reactor);

}  // namespace tactus::drivers
