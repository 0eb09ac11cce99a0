// A descriptor that a driver reads and writes on its own thread, where it may wait.
#pragma once

#include <string_view>

#include "drivers/driver.hpp"

namespace tactus::drivers {

using Clock = std::chrono::steady_clock;

// It doesn't wait with select(), which would overrun its set for a descriptor above 1,023.
class Wire {
 public:
  // Takes over the descriptor, which must be non-blocking. For -1 it throws NotSent, with errno's
  // reason.
  explicit Wire(int descriptor);
  ~Wire();
  Wire(const Wire&) = delete;
  Wire& operator=(const Wire&) = delete;

  [[nodiscard]] int descriptor() const { return descriptor_; }
  // Both waits also end, with true, at an error or a hang-up.
  [[nodiscard]] bool awaitInput(Clock::time_point deadline) const;
  [[nodiscard]] bool awaitRoom(Clock::time_point deadline) const;
  // What has come, if anything. Throws NotSent if the other end has gone.
  [[nodiscard]] std::string read(std::size_t most = 16384) const;
  // Throws Later or NotSent if nothing went out, and otherwise Lost.
  void write(std::string_view bytes) const;

 private:
  int descriptor_;
};

// Runs a step that follows the sending of a command. A failure in it becomes Lost, so that the
// command isn't sent again.
template <typename Step>
auto afterSending(Step step) try {
  return step();
} catch (driver::Failure& failure) {
  if (failure.kind == driver::Failure::Kind::NotSent ||
      failure.kind == driver::Failure::Kind::Later)
    failure.kind = driver::Failure::Kind::Lost;
  throw;
}

}  // namespace tactus::drivers
