// VXI-11, through liblxi.
#include <lxi.h>

#include <algorithm>
#include <optional>

#include "drivers/driver.hpp"
#include "drivers/vxi11/core_channel.hpp"

namespace tactus::driver {
namespace {

using Kind = Failure::Kind;
using Clock = std::chrono::steady_clock;

// The libraries count milliseconds in an int.
constexpr Duration longestCall = std::chrono::days(24);

class Vxi11Driver final : public Driver {
 public:
  void load(Settings& settings, Host& host) override {
    const std::string& target = host.target();
    const std::size_t slash = std::min(target.find('/'), target.size());
    hostName_ = target.substr(0, slash);
    if (slash + 1 < target.size()) device_ = target.substr(slash + 1);
    if (hostName_.empty() || hostName_.find(':') != std::string::npos)
      settings.refuse("address", "the form is vxi11://HOST[/DEVICE], without a port");
    if (device_.starts_with("hislip"))
      settings.refuse("address", "there is no driver for HiSLIP; try vxi11://" + hostName_);
    terminator_ = settings.text("terminator").value_or("\n");
    replyLimit_ = settings.whole("replyLimit", 1, 1 << 30).value_or(64 << 20);
  }

  void init() override {
    channel_.emplace(hostName_, device_);
    lastUse_ = Clock::now();
    owesReply_ = false;
  }

  Datum command(const Command& command) override {
    // liblxi can't tell that an idle link has died, except by losing a command on it.
    if ((owesReply_ && command.wantsReply) ||
        (!command.wantsReply && Clock::now() - lastUse_ > std::chrono::milliseconds(250))) {
      init();
    }
    const auto patience =
        std::chrono::ceil<std::chrono::milliseconds>(std::min(command.timeout, longestCall));
    channel_->expectWithin(patience);
    const auto timeout = static_cast<int>(patience.count());
    const std::string message = command.text + terminator_;
    if (lxi_send(channel_->link(), message.data(), static_cast<int>(message.size()), timeout) !=
        static_cast<int>(message.size()))
      throw Failure(Kind::Lost, "the instrument didn't take the message");
    lastUse_ = Clock::now();
    owesReply_ = owesReply_ || command.wantsReply || command.text.find('?') != std::string::npos;
    if (!command.wantsReply) return {};

    // The pages of this are only touched as far as a reply reaches.
    if (!buffer_) buffer_ = std::make_unique_for_overwrite<char[]>(replyLimit_ + 1);
    const int size =
        lxi_receive(channel_->link(), buffer_.get(), static_cast<int>(replyLimit_ + 1), timeout);
    if (size < 0) {
      // The link may be dead, so the next command must get a new one.
      lastUse_ = {};
      throw Failure(Kind::Timeout, "timeout, or the link is broken");
    }
    if (static_cast<std::size_t>(size) > replyLimit_)
      throw Failure(Kind::Refused, "the reply is longer than the node's replyLimit");
    owesReply_ = false;
    return std::string(buffer_.get(), size);
  }

  void close() override { channel_.reset(); }

 private:
  std::string hostName_;
  std::string device_ = "inst0";
  std::string terminator_;
  std::size_t replyLimit_ = 0;
  std::unique_ptr<char[]> buffer_;
  std::optional<CoreChannel> channel_;
  bool owesReply_ = false;
  Clock::time_point lastUse_;
};

}  // namespace
}  // namespace tactus::driver

void tactusPlugin(tactus::driver::Plugin& plugin) {
  lxi_init();
  plugin.addDriver("vxi11", [] { return std::make_unique<tactus::driver::Vxi11Driver>(); });
}
