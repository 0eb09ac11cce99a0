#include "drivers/serial/serial_transport.hpp"

#include <cstring>

#include "drivers/transport/descriptor_transport.hpp"
#include "vm/events/timers.hpp"

namespace tactus::drivers {
namespace {

// Closing a port drops DTR, which resets some instruments. So it stays open when the link only
// wants a fresh start.
class SerialTransport final : public DescriptorTransport {
 public:
  SerialTransport(SerialPort port, AsioReactor& reactor, vm::Timers& timers)
      : port_(std::move(port)), reactor_(reactor), timer_(timers) {}

  [[nodiscard]] Traits traits() const override {
    // The time for a line each way.
    constexpr Nanoseconds bits = 1000;
    return {
        .replyWindow = (50 * millisecond) + (bits * second / static_cast<Nanoseconds>(port_.baud)),
        .lateReply = 2 * second,
        .keepsLateReplies = true};
  }

  void open(Listener& listener) override {
    owner_ = &listener;
    if (descriptor() != nullptr) {
      discardInput(descriptor()->number());
      listener.opened();
      return;
    }
    std::unique_ptr<Descriptor> line;
    try {
      line = std::make_unique<Descriptor>(reactor_, port_.open());
    } catch (const std::runtime_error& error) {
      listener.closed(error.what(), 0);
      return;
    }
    attach(std::move(line), listener);
  }

  void finishWriting() override {
    timer_.after(millisecond, [this] {
      if (unacknowledged() > 0) return finishWriting();
      owner_->closed("closed", 0);
    });
  }

  [[nodiscard]] std::size_t unacknowledged() const override {
    return descriptor() == nullptr ? 0 : unsentBytes(descriptor()->number());
  }

  void close() override { timer_.cancel(); }

 private:
  void onEnd(int error) override {
    timer_.cancel();
    owner_->closed(
        error == Descriptor::ended || error == EIO ? "it was unplugged" : std::strerror(error), 0);
  }

  SerialPort port_;
  AsioReactor& reactor_;
  vm::Timer timer_;
  Listener* owner_ = nullptr;
};

}  // namespace

std::unique_ptr<Transport> makeSerialTransport(SerialPort port, AsioReactor& reactor,
                                               vm::Timers& timers) {
  return std::make_unique<SerialTransport>(std::move(port), reactor, timers);
}

}  // namespace tactus::drivers
