// Carries Modbus requests, and pairs each with its reply.
//
// libmodbus isn't used for this. It waits with select(), which aborts the process for a descriptor
// above 1,023; it can't address the units 248 to 254; and it takes a write as confirmed by a reply
// that names another address.
#pragma once

#include "drivers/modbus/request.hpp"
#include "drivers/serial/port.hpp"
#include "drivers/threaded/wire.hpp"

namespace tactus::drivers::modbus {

// All of these throw driver::Failure.
class Line {
 public:
  virtual ~Line() = default;

  // Takes what has come unasked: a late reply, or the end of the connection.
  virtual void listen() = 0;
  // The reply to this very request, which may be an exception. A broadcast has an empty one.
  virtual std::string exchange(const Request& request, Clock::time_point deadline) = 0;
};

std::unique_ptr<Line> openTcp(const std::string& host, const std::string& port);
std::unique_ptr<Line> openRtu(const SerialPort& port, driver::Duration lateReply);

}  // namespace tactus::drivers::modbus
