// A CAN interface of the Linux kernel.
#include <linux/can.h>
#include <net/if.h>
#include <sys/socket.h>

#include <algorithm>
#include <cerrno>
#include <cstring>

#include "drivers/can/bus.hpp"

namespace tactus::drivers::can {
namespace {

using driver::Failure;

class SocketCan final : public Bus {
 public:
  explicit SocketCan(const std::string& interface)
      : wire_(socket(PF_CAN, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, CAN_RAW)) {
    sockaddr_can address{AF_CAN, static_cast<int>(if_nametoindex(interface.c_str()))};
    // Index 0 would mean every interface.
    if (address.can_ifindex == 0 ||
        bind(wire_.descriptor(), reinterpret_cast<sockaddr*>(&address), sizeof address) != 0)
      throw Failure(Failure::Kind::NotSent, std::strerror(errno));
  }

  [[nodiscard]] const Wire& wire() const override { return wire_; }

  void send(const Frame& frame) override {
    can_frame raw{};
    raw.can_id = frame.id | (frame.id > CAN_SFF_MASK ? CAN_EFF_FLAG : 0) |
                 (frame.isRemote ? CAN_RTR_FLAG : 0);
    raw.can_dlc = static_cast<std::uint8_t>(frame.data.size());
    std::memcpy(&raw.data, frame.data.data(), frame.data.size());
    wire_.write({reinterpret_cast<const char*>(&raw), sizeof raw});
  }

  void receive(std::deque<Frame>& frames) override {
    while (frames.size() < 1000) {
      can_frame raw{};
      const std::string bytes = wire_.read(sizeof raw);
      if (bytes.empty()) return;
      std::memcpy(&raw, bytes.data(), bytes.size());
      const bool isExtended = (raw.can_id & CAN_EFF_FLAG) != 0;
      if ((raw.can_id & (CAN_RTR_FLAG | CAN_ERR_FLAG)) != 0 ||
          (isExtended && (raw.can_id & CAN_EFF_MASK) <= CAN_SFF_MASK))
        continue;
      frames.push_back(
          {raw.can_id & CAN_EFF_MASK,
           {reinterpret_cast<const char*>(&raw.data), std::min<std::size_t>(raw.can_dlc, 8)}});
    }
  }

 private:
  Wire wire_;
};

}  // namespace

std::unique_ptr<Bus> openSocketCan(const std::string& interface) {
  return std::make_unique<SocketCan>(interface);
}

}  // namespace tactus::drivers::can
