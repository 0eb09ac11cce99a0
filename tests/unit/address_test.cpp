#include "drivers/nodes/address.hpp"

#include <gtest/gtest.h>

namespace tactus {
namespace {

std::string spelled(const char* text) {
  const AddressParts parts = parseAddress({text});
  return parts.kind + " " + parts.target;
}

TEST(Address, VisaCountsSerialPortsFromOne) {
  EXPECT_EQ(spelled("ASRL1"), "serial /dev/ttyS0");
  EXPECT_EQ(spelled("asrl12::instr"), "serial /dev/ttyS11");
  EXPECT_EQ(spelled("ASRL2?baud=19200"), "serial /dev/ttyS1");
  EXPECT_EQ(spelled("ASRL/dev/serial/by-path/pci-0000:00:14.0"),
            "serial /dev/serial/by-path/pci-0000:00:14.0");
}

TEST(Address, BracketsKeepTheirColons) {
  EXPECT_EQ(spelled("TCPIP::[::1]"), "vxi11 [::1]");
  EXPECT_EQ(spelled("TCPIP1::[::1]::5025::SOCKET"), "tcp [::1]:5025");
  EXPECT_EQ(spelled("TCPIP::gateway::usb0[2391::291::MY1::0]::INSTR"),
            "vxi11 gateway/usb0[2391::291::MY1::0]");
}

}  // namespace
}  // namespace tactus
