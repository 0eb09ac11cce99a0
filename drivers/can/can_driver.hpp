// The driver for can:// addresses, which speaks CANopen.
#pragma once

#include "drivers/driver.hpp"

namespace tactus::drivers {

std::unique_ptr<driver::Driver> makeCanDriver();

}  // namespace tactus::drivers
