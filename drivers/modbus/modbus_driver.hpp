// The driver for modbus:// addresses, over TCP or a serial line.
#pragma once

#include "drivers/driver.hpp"

namespace tactus::drivers {

std::unique_ptr<driver::Driver> makeModbusDriver();

}  // namespace tactus::drivers
