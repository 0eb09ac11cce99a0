// The program's exit statuses. After a signal, the status is SignalBase plus its number.
#pragma once

#include <cstdint>

namespace tactus::host {

enum ExitStatus : std::uint8_t {
  Success = 0,
  FailedWhileRunning = 1,
  Refused = 2,
  SignalBase = 128
};

}  // namespace tactus::host
