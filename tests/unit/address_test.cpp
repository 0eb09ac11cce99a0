#include "drivers/address/address.hpp"

#include "tests/unit/parser_cases.hpp"

namespace tactus {
namespace {

std::string spelled(const char* text) {
  const drivers::AddressParts parts = drivers::parseAddress({text});
  return parts.kind + " " + parts.target;
}

std::string partsOf(const std::string& text) {
  const drivers::AddressParts parts = drivers::parseAddress({text});
  return parts.kind + "|" + parts.target + "|" + parts.query;
}

TEST(Address, HasAKindATargetAndAQuery) {
  expectCases(partsOf,
              {{" TCP://Hv.lab:5025 ", "tcp|Hv.lab:5025|"},
               {"serial:///dev/ttyS0?baud=300&bits=7", "serial|/dev/ttyS0|baud=300&bits=7"},
               {"sim:hv.yaml#one", "sim|hv.yaml#one|"},
               {"pipe:ask 'why?'", "pipe|ask 'why?'|"},
               {"echo:", "echo||"},
               {"TCPIP0::hv::5025::SOCKET", "tcp|hv:5025|"},
               {"tcpip::hv::gpib0,9::instr?a=1", "vxi11|hv/gpib0,9|a=1"}});
}

TEST(Address, IsRefusedWithAReason) {
  expectCases(
      partsOf,
      {{"hv:5025", R"(0:0 the address "hv:5025" doesn't say what kind of link it is)"},
       {"GPIB0::9::INSTR",
        R"(0:0 the address "GPIB0::9::INSTR" is of a kind that this version has no driver for)"},
       {"TCPIP::hv::5025",
        R"(0:0 the address "TCPIP::hv::5025" names a port, so it must end in ::SOCKET)"},
       {"TCPIP::::INSTR", R"(0:0 the address "TCPIP::::INSTR" names no host)"},
       {"ASRL0", R"(0:0 the address "ASRL0" names no port; the first one, /dev/ttyS0, is ASRL1)"}});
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
