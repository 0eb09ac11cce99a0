// The channel of a node that has an address. It also has a connection's state, and an orderly end.
#pragma once

#include <vector>

#include "drivers/channel/channel.hpp"

namespace tactus::drivers {

class Endpoint : public Channel {
 public:
  static constexpr Nanoseconds deliveryPatience = 5 * second;

  enum class State : std::uint8_t { Idle, Up, Down };
  [[nodiscard]] virtual State state() const = 0;
  [[nodiscard]] virtual const std::string& address() const = 0;

  // The bytes that end a command on the wire, and that no command may therefore hold.
  [[nodiscard]] virtual std::string_view terminator() const { return "\n"; }
  [[nodiscard]] virtual bool isSimulated() const { return false; }

  // Delivers what is queued and closes, giving up after a while without progress.
  virtual void finish() = 0;
  [[nodiscard]] virtual bool isFinished() const = 0;
  [[nodiscard]] virtual std::vector<std::string> undelivered() const = 0;
  // Says why the undelivered commands didn't go out.
  [[nodiscard]] virtual std::string problem() const = 0;
  // Commands that were sent, but failed or were lost on their way. Each has been reported.
  [[nodiscard]] virtual std::vector<std::string> failed() const { return {}; }
};

}  // namespace tactus::drivers
