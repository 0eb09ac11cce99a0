// A node's address as it was written, and taken apart.
#pragma once

#include <string>
#include <string_view>

#include "base/diagnostics/diagnostic.hpp"

namespace tactus::drivers {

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

// Both throw InputError.
AddressParts parseAddress(const Address& address);
[[noreturn]] void refuseAddress(const Address& address, std::string_view problem);

}  // namespace tactus::drivers
