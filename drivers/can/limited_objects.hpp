// Keeps raw commands, and other names, from writing the objects that have limits.
#pragma once

#include "drivers/can/canopen.hpp"

namespace tactus::drivers::can {

// The checks throw driver::Failure.
class LimitedObjects {
 public:
  using Reader = std::function<Upload(const Sdo&)>;

  void add(const std::string& name, const Sdo& object) { objects_.emplace_back(name, object); }

  void refuseOverlap(const Sdo& written) const;
  // Also refuses to move the node's SDOs or RPDOs, which would open a way that can't be checked.
  void checkRawWrite(const Sdo& written) const;
  // Only the node knows what its RPDOs write, so for one of those it is asked.
  void checkFrame(const Frame& frame, const Reader& read) const;

 private:
  // The name of any limited object on that node, or null.
  [[nodiscard]] const std::string* anyOn(unsigned node) const;

  std::vector<std::pair<std::string, Sdo>> objects_;
};

}  // namespace tactus::drivers::can
