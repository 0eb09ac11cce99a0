// The guards of all nodes and devices, by name.
#pragma once

#include <string>
#include <vector>

#include "drivers/address/address.hpp"
#include "drivers/guard/guard.hpp"

namespace tactus::inline base {
struct Setting;
}

namespace tactus::drivers {

// How the driver for an address names its settings. A stand-in keeps the syntax of the address in
// the node's `group`. Throws InputError.
SyntaxPointer syntaxOfNode(const Address& address, const Setting& group, Reporter& reporter);

// The checks throw ScriptError.
class Guards {
 public:
  // Call it for each node of the configuration, also for one without limits.
  void addNode(std::string name, Guard guard) {
    nodes_.push_back({std::move(name), std::move(guard)});
  }
  void addDevices(std::string pattern, Guard guard) {
    devices_.push_back({std::move(pattern), std::move(guard)});
  }

  // A name that the configuration has only in another case is under that node's limits.
  void checkNode(std::string_view name, std::string_view command) const;
  void checkDevice(std::string_view name, std::string_view command) const;
  // A COM handler passes a REPLYTO's template on as a command, with the reply filled in.
  void checkReplyTo(std::string_view command) const;

 private:
  struct Entry {
    std::string name;
    Guard guard;
  };

  std::vector<Entry> nodes_;
  std::vector<Entry> devices_;
};

}  // namespace tactus::drivers
