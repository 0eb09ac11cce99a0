#pragma once

#include "drivers/process/process.hpp"
#include "drivers/transport/transport.hpp"

namespace tactus {

std::unique_ptr<Transport> makePipeTransport(ProcessSettings settings, AsioReactor& reactor);

}  // namespace tactus
