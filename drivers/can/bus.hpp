// CAN frames, through SocketCAN or a serial adapter that speaks slcan.
#pragma once

#include <array>
#include <deque>

#include "drivers/serial/port.hpp"
#include "drivers/threaded/wire.hpp"

namespace tactus::drivers::can {

struct Frame {
  std::uint32_t id = 0;  // above 0x7FF it is extended
  std::string data;
  bool isRemote = false;
};

// All methods throw driver::Failure.
class Bus {
 public:
  virtual ~Bus() = default;

  [[nodiscard]] virtual const Wire& wire() const = 0;
  // Frames that come meanwhile are kept for receive(), and the wire doesn't signal them.
  virtual void send(const Frame& frame) = 0;
  // Appends the frames that have come, without waiting.
  virtual void receive(std::deque<Frame>& frames) = 0;
};

// An slcan adapter is set to a bit rate by the command S and that rate's index.
inline constexpr std::array<std::size_t, 9> slcanBitrates = {
    10'000, 20'000, 50'000, 100'000, 125'000, 250'000, 500'000, 800'000, 1'000'000};

std::unique_ptr<Bus> openSocketCan(const std::string& interface);
std::unique_ptr<Bus> openSlcan(const SerialPort& port, std::size_t bitrateIndex,
                               driver::Host& host);

}  // namespace tactus::drivers::can
