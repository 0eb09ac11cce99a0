// The channel of a node that has an address.
#pragma once

#include <vector>

#include "drivers/channel/channel.hpp"

namespace tactus {

class Endpoint : public Channel {
 public:
  static constexpr Nanoseconds deliveryPatience = 5 * second;

  enum class State : std::uint8_t { Idle, Up, Down };
  [[nodiscard]] virtual State state() const = 0;
  [[nodiscard]] virtual const std::string& address() const = 0;

  // What no command may hold, besides a line break.
  [[nodiscard]] virtual std::string_view terminator() const { return "\n"; }
  [[nodiscard]] virtual bool isSimulated() const { return false; }

  // Delivers what is queued and closes, giving up after a while without progress.
  virtual void finish() = 0;
  [[nodiscard]] virtual bool isFinished() const = 0;
  [[nodiscard]] virtual std::vector<std::string> undelivered() const = 0;
  // Why those weren't delivered.
  [[nodiscard]] virtual std::string problem() const = 0;
  // Commands that were sent, but failed or were lost on their way. Each has been reported.
  [[nodiscard]] virtual std::vector<std::string> failed() const { return {}; }
};

}  // namespace tactus
