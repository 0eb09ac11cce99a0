// Carries out SDO transfers, one at a time, and passes on all other frames.
#pragma once

#include <map>
#include <set>

#include "drivers/can/canopen.hpp"

namespace tactus::drivers::can {

class SdoClient {
 public:
  SdoClient(Bus& bus, std::function<void(const Frame&)> onFrame)
      : bus_(bus), onFrame_(std::move(onFrame)) {}

  // Passes on what has come.
  void listen() { listen(nullptr); }
  // Throws driver::Failure.
  Upload transfer(const Sdo& sdo, Clock::time_point deadline);

 private:
  std::optional<Frame> listen(const Sdo* awaited);
  std::optional<Frame> ask(const Sdo& sdo, Clock::time_point deadline);
  void abort(const Sdo& sdo, std::uint32_t code);

  Bus& bus_;
  std::function<void(const Frame&)> onFrame_;
  // By node, the index and subindex of each transfer that was given up, but may yet be answered.
  std::map<unsigned, std::set<std::pair<unsigned, unsigned>>> overdue_;
};

}  // namespace tactus::drivers::can
