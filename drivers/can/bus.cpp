#include "drivers/can/bus.hpp"

#include <fmt/core.h>
#include <linux/can.h>
#include <net/if.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <cstring>

#include "vm/text/numbers.hpp"

namespace tactus::can {
namespace {

using driver::Failure;

class DescriptorBus : public Bus {
 public:
  explicit DescriptorBus(int descriptor) : descriptor_(descriptor) {
    if (descriptor < 0) throw Failure(Failure::Kind::NotSent, std::strerror(errno));
  }
  ~DescriptorBus() override { close(descriptor_); }
  DescriptorBus(const DescriptorBus&) = delete;
  DescriptorBus& operator=(const DescriptorBus&) = delete;

  [[nodiscard]] int descriptor() const override { return descriptor_; }

 protected:
  void put(std::string_view bytes) const {
    for (const std::size_t all = bytes.size(); !bytes.empty();) {
      pollfd room{descriptor_, POLLOUT, 0};
      poll(&room, 1, 1000);
      const ssize_t taken = write(descriptor_, bytes.data(), bytes.size());
      // A controller's queue fills when no other node acknowledges its frames.
      if (taken < 0 && errno == ENOBUFS)
        throw Failure(Failure::Kind::Later, "the bus takes no more frames");
      if (taken < 0)
        throw Failure(bytes.size() == all ? Failure::Kind::NotSent : Failure::Kind::Lost,
                      std::strerror(errno));
      bytes.remove_prefix(taken);
    }
  }

  // Gives 0 if there is nothing.
  std::size_t get(void* buffer, std::size_t size) const {
    const ssize_t got = read(descriptor_, buffer, size);
    if (got > 0 || (got < 0 && errno == EAGAIN)) return std::max<ssize_t>(got, 0);
    throw Failure(Failure::Kind::NotSent,
                  got == 0 || errno == EIO ? "it was unplugged" : std::strerror(errno));
  }

 private:
  int descriptor_;
};

class SocketCan final : public DescriptorBus {
 public:
  explicit SocketCan(const std::string& interface)
      : DescriptorBus(socket(PF_CAN, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, CAN_RAW)) {
    sockaddr_can address{AF_CAN, static_cast<int>(if_nametoindex(interface.c_str()))};
    // Index 0 would mean every interface.
    if (address.can_ifindex == 0 ||
        bind(descriptor(), reinterpret_cast<sockaddr*>(&address), sizeof address) != 0)
      throw Failure(Failure::Kind::NotSent, std::strerror(errno));
  }

  void send(const Frame& frame) override {
    can_frame raw{};
    raw.can_id = frame.id | (frame.id > CAN_SFF_MASK ? CAN_EFF_FLAG : 0) |
                 (frame.isRemote ? CAN_RTR_FLAG : 0);
    raw.can_dlc = static_cast<std::uint8_t>(frame.data.size());
    std::memcpy(&raw.data, frame.data.data(), frame.data.size());
    put({reinterpret_cast<const char*>(&raw), sizeof raw});
  }

  void receive(std::deque<Frame>& frames) override {
    for (can_frame raw{}; frames.size() < 1000 && get(&raw, sizeof raw) > 0;) {
      const bool isExtended = (raw.can_id & CAN_EFF_FLAG) != 0;
      if ((raw.can_id & (CAN_RTR_FLAG | CAN_ERR_FLAG)) != 0 ||
          (isExtended && (raw.can_id & CAN_EFF_MASK) <= CAN_SFF_MASK))
        continue;
      frames.push_back(
          {raw.can_id & CAN_EFF_MASK,
           {reinterpret_cast<const char*>(&raw.data), std::min<std::size_t>(raw.can_dlc, 8)}});
    }
  }
};

// A frame is `t`, three hex digits of id, its length, and its bytes; `T` has eight of id, and `r`
// and `R` are remote frames. The adapter answers a command with CR, or with BEL if it refuses.
class Slcan final : public DescriptorBus {
 public:
  Slcan(const SerialPort& port, std::size_t bitrateIndex) : DescriptorBus(port.open()) {
    put(fmt::format("\rC\rS{}\rO\r", bitrateIndex));
  }

  void send(const Frame& frame) override {
    std::string line = frame.id > CAN_SFF_MASK
                           ? fmt::format("{}{:08X}", frame.isRemote ? 'R' : 'T', frame.id)
                           : fmt::format("{}{:03X}", frame.isRemote ? 'r' : 't', frame.id);
    line += std::to_string(frame.data.size());
    for (const char byte : frame.isRemote ? "" : frame.data)
      line += fmt::format("{:02X}", static_cast<unsigned char>(byte));
    put(line + '\r');
  }

  void receive(std::deque<Frame>& frames) override {
    constexpr std::size_t longestLine = 64;
    std::array<char, 16384> buffer{};
    for (const char c : std::string_view(buffer.data(), get(buffer.data(), buffer.size()))) {
      if (c != '\r' && c != '\a' && c != '\n') {
        if (line_.size() < longestLine) line_ += c;
      } else if (auto frame = parse(std::exchange(line_, {}))) {
        frames.push_back(std::move(*frame));
      }
    }
  }

 private:
  // Four more digits are the adapter's time stamp.
  static std::optional<Frame> parse(std::string_view line) {
    const std::size_t digits = line.starts_with('T') ? 8 : 3;
    if (line.size() < digits + 2 || (line[0] != 't' && line[0] != 'T')) return std::nullopt;
    const auto id = parseWhole(line.substr(1, digits), 16);
    const auto size = static_cast<std::size_t>(line[digits + 1] - '0');
    line.remove_prefix(digits + 2);
    if (!id || size > 8 || (digits == 8) != (*id > CAN_SFF_MASK) ||
        (line.size() != 2 * size && line.size() != (2 * size) + 4))
      return std::nullopt;
    Frame frame{static_cast<std::uint32_t>(*id)};
    for (std::size_t index = 0; index < size; ++index) {
      const auto byte = parseWhole(line.substr(2 * index, 2), 16);
      if (!byte) return std::nullopt;
      frame.data += static_cast<char>(static_cast<unsigned char>(*byte));
    }
    return frame;
  }

  std::string line_;
};

}  // namespace

std::unique_ptr<Bus> openSocketCan(const std::string& interface) {
  return std::make_unique<SocketCan>(interface);
}

std::unique_ptr<Bus> openSlcan(const SerialPort& port, std::size_t bitrateIndex) {
  return std::make_unique<Slcan>(port, bitrateIndex);
}

}  // namespace tactus::can
