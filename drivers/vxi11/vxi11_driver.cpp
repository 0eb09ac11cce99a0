// VXI-11: sends messages over a link, and keeps each reply with its question.
#include <algorithm>

#include "drivers/threaded/inner_host.hpp"
#include "drivers/vxi11/core_channel.hpp"

namespace tactus::drivers::vxi11 {
namespace {

using Kind = driver::Failure::Kind;

// An instrument that was switched off and on hasn't hung up, and only a lost command would show it.
constexpr Milliseconds trustedIdleTime(250);
// For a reply that is owed: before the next question, and behind the reply that follows that.
constexpr Milliseconds patienceBefore(50);
constexpr Milliseconds patienceBehind(500);

// At most half of the time that is left.
Clock::time_point soon(Milliseconds patience, Clock::time_point deadline) {
  const auto now = Clock::now();
  return now + std::min<driver::Duration>(patience, (deadline - now) / 2);
}

class Vxi11Driver final : public driver::Driver {
 public:
  void load(driver::Settings& settings, driver::Host& host) override {
    host_ = &dynamic_cast<InnerHost&>(host);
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
  }

  driver::Datum command(const driver::Command& command) override {
    const driver::Duration timeout =
        std::min<driver::Duration>(command.timeout, std::chrono::years(100));
    const auto deadline = Clock::now() + timeout;
    const std::stop_token patience = host_->patience();
    if (command.wantsReply) discardOwedReplies(deadline);
    if (channel_->isBroken() ||
        (command.wantsReply ? owedReplies_ > 0 : Clock::now() - lastUse_ > trustedIdleTime))
      init();
    if (patience.stop_requested()) throw driver::Failure(Kind::Timeout, "timeout");
    write(command.text + terminator_, timeout);
    if (command.wantsReply || host_->mayBeAnswered(command.text)) ++owedReplies_;
    if (!command.wantsReply) return {};
    // A clean-up must not wait behind the rest of a long timeout.
    const std::stop_callback interrupt(patience, [this] { channel_->hangUp(); });
    return readReply(deadline);
  }

  void close() override { channel_.reset(); }

 private:
  void write(const std::string& message, driver::Duration timeout) {
    auto written = channel_->write(message, Clock::now() + timeout);
    if (written.error == Error::InvalidLink && written.size == 0) {
      init();
      written = channel_->write(message, Clock::now() + timeout);
    }
    lastUse_ = Clock::now();
    if (written.error == Error::None) return;
    const std::string why = describe(written.error);
    // The instrument may have all of it, and may answer it.
    if (written.error == Error::NoResults || written.size == message.size()) {
      ++owedReplies_;
      throw driver::Failure(Kind::Lost, why);
    }
    if (written.size == 0) {
      const bool isFault = written.error == Error::Timeout || written.error == Error::InputOutput;
      throw driver::Failure(isFault ? Kind::Timeout : Kind::Refused,
                            "the instrument didn't take it: " + why);
    }
    // `VOLT 1` of `VOLT 10` must not become the start of the next message.
    channel_->clear();
    throw driver::Failure(Kind::Lost, "the instrument took only " + std::to_string(written.size) +
                                          " of " + std::to_string(message.size()) +
                                          " bytes: " + why);
  }

  // A device clear would do it too, but would also discard commands that the instrument has taken
  // and not yet carried out.
  void discardOwedReplies(Clock::time_point deadline) {
    const auto until = soon(patienceBefore, deadline);
    for (; owedReplies_ > 0 && !channel_->isBroken(); --owedReplies_) {
      const CoreChannel::Reply owed = channel_->read(replyLimit_, until);
      if (owed.error != Error::None || owed.bytes.empty()) return;
    }
  }

  // IEEE 488.2 has an instrument drop a reply when the next message comes. One that doesn't, and
  // shares its output among links, gives the owed replies first, so the last is the right one.
  std::string readReply(Clock::time_point deadline) {
    CoreChannel::Reply reply = channel_->read(replyLimit_, deadline);
    while (reply.error == Error::None && --owedReplies_ > 0) {
      CoreChannel::Reply next = channel_->read(replyLimit_, soon(patienceBehind, deadline));
      if (next.bytes.empty()) break;
      reply = std::move(next);
    }
    if (reply.error != Error::None) {
      // The link may be dead, so the next command must get a new one.
      lastUse_ = {};
      throw driver::Failure(reply.error == Error::TooLong ? Kind::Refused : Kind::Timeout,
                            reply.error == Error::Timeout ? "timeout" : describe(reply.error));
    }
    owedReplies_ = 0;
    lastUse_ = Clock::now();
    return std::move(reply.bytes);
  }

  InnerHost* host_ = nullptr;
  std::string hostName_;
  std::string device_ = "inst0";
  std::string terminator_;
  std::size_t replyLimit_ = 0;
  std::optional<CoreChannel> channel_;
  std::size_t owedReplies_ = 0;  // at most
  Clock::time_point lastUse_;
};

}  // namespace
}  // namespace tactus::drivers::vxi11

void tactusPlugin(tactus::driver::Plugin& plugin) {
  plugin.addDriver("vxi11", [] { return std::make_unique<tactus::drivers::vxi11::Vxi11Driver>(); });
}
