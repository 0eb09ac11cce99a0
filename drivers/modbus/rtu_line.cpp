// Modbus RTU. A frame is the unit, the request or reply, and a checksum.
//
// A reply doesn't say which request it answers. But a unit answers in order, so the line keeps each
// unit's unanswered requests, and gives a reply to the oldest that it fits.
#include <algorithm>
#include <deque>
#include <map>

#include "drivers/modbus/line.hpp"

namespace tactus::drivers::modbus {
namespace {

using driver::Duration;
using driver::Failure;
using Kind = Failure::Kind;

constexpr std::size_t checksumSize = 2;
constexpr std::size_t mostOwed = 64;
constexpr std::size_t longestFrame = 256;
// For all units to carry out a broadcast. The specification suggests 100 to 200 ms.
constexpr std::chrono::milliseconds turnaround{200};

std::string checksumOf(std::string_view bytes) {
  unsigned sum = 0xFFFF;
  for (const char byte : bytes) {
    sum ^= static_cast<unsigned char>(byte);
    for (int bit = 0; bit < 8; ++bit) sum = (sum >> 1) ^ ((sum & 1) != 0 ? 0xA001 : 0);
  }
  return {static_cast<char>(sum), static_cast<char>(sum >> 8)};
}

Duration characterTime(const SerialPort& port) {
  const std::size_t bits =
      1 + port.dataBits + (port.parity == SerialPort::Parity::None ? 0 : 1) + port.stopBits;
  // The specification counts 11 bits.
  return Duration(std::chrono::seconds(std::max<std::size_t>(bits, 11))) /
         static_cast<std::int64_t>(port.baud);
}

class RtuLine final : public Line {
 public:
  RtuLine(const SerialPort& port, Duration lateReply)
      : wire_(port.open()),
        character_(characterTime(port)),
        // Above 19200 baud, the specification fixes it.
        gap_(std::max<Duration>(character_ * 7 / 2, std::chrono::microseconds(1750))),
        lateReply_(lateReply),
        quietFrom_(Clock::now() + gap_) {}

  void listen() override {
    for (int reads = 0; reads < 64 && wire_.awaitInput({}); ++reads) {
      receive();
      while (const auto reply = nextReply()) {
        if (reply->unit == awaitedUnit_) awaitLateReplies(reply->unit, true);
      }
    }
  }

  std::string exchange(const Request& request, Clock::time_point deadline) override {
    const unsigned unit = request.block.unit;
    if (unit == broadcast && !request.isWrite)
      throw Failure(Kind::Refused, "unit 0 means all units, and can only be written");
    awaitSilence(deadline);
    std::string frame = static_cast<char>(unit) + request.bytes;
    frame += checksumOf(frame);
    wire_.write(frame);
    quietFrom_ = Clock::now() + (character_ * std::ssize(frame)) + gap_;
    if (unit == broadcast) {
      quietFrom_ += turnaround;
      return {};
    }
    std::deque<Request>& owed = owed_[unit];
    if (owed.size() == mostOwed) owed.pop_front();
    owed.push_back(request);
    return afterSending([&] { return awaitReply(request, frame, deadline); });
  }

 private:
  struct Reply {
    unsigned unit;
    std::string bytes;
    std::string request;  // the oldest that it fits
    bool isIntact;
  };

  void receive() {
    input_ += wire_.read();
    quietFrom_ = std::max(quietFrom_, Clock::now() + gap_);
  }

  // Adapters pass bytes on in bursts, so pauses can't tell where a frame ends. Its first bytes do.
  std::optional<Reply> nextReply() {
    for (; input_.size() > 1; input_.erase(0, 1)) {
      const unsigned unit = byteAt(input_, 0);
      const std::string_view rest = std::string_view(input_).substr(1);
      std::deque<Request>& owed = owed_[unit];
      const auto request = std::find_if(
          owed.begin(), owed.end(), [rest](const Request& one) { return one.replySize(rest) > 0; });
      if (request == owed.end()) {
        if (skipped_.size() < longestFrame) skipped_ += input_[0];
        continue;
      }
      const std::size_t size = request->replySize(rest);
      if (rest.size() < size + checksumSize) break;
      Reply reply{unit, std::string(rest.substr(0, size)), request->bytes,
                  rest.substr(size, checksumSize) == checksumOf(input_.substr(0, 1 + size))};
      owed.erase(owed.begin(), request + 1);
      input_.erase(0, 1 + size + checksumSize);
      return reply;
    }
    return std::nullopt;
  }

  // Nothing is sent for `lateReply`, or until that unit owes nothing. One that has been heard, and
  // then stays silent for so long, has lost the rest. Any other may only be stalled.
  void awaitLateReplies(unsigned unit, bool wasHeard) {
    awaitedUnit_ = unit;
    awaitedUntil_ = Clock::now() + lateReply_;
    wasHeard_ = wasHeard;
  }

  void awaitSilence(Clock::time_point deadline) {
    listen();
    if (awaitedUnit_ && !owed_[*awaitedUnit_].empty()) {
      if (Clock::now() < awaitedUntil_) throw Failure(Kind::Busy, "a late reply may still come");
      if (wasHeard_) owed_[*awaitedUnit_].clear();
    }
    awaitedUnit_.reset();
    if (quietFrom_ > Clock::now() + (2 * gap_)) throw Failure(Kind::Busy, "the line is in use");
    while (wire_.awaitInput(quietFrom_)) {
      listen();
      if (Clock::now() > deadline)
        throw Failure(Kind::Later, "the line is never silent; is there another master on it?");
    }
    input_.clear();
    skipped_.clear();
  }

  std::string awaitReply(const Request& request, const std::string& sent,
                         Clock::time_point deadline) {
    const unsigned unit = request.block.unit;
    while (Clock::now() < deadline && wire_.awaitInput(deadline)) {
      // Whatever comes shows that the request has left.
      quietFrom_ = {};
      receive();
      while (auto reply = nextReply()) {
        if (reply->unit != unit || !request.isAnsweredBy(reply->bytes)) continue;
        if (skipped_.starts_with(sent))
          throw Failure(Kind::Timeout, "the adapter echoes what is sent; switch its echo off");
        if (!owed_[unit].empty()) doubt(request, *reply);
        if (!reply->isIntact) throw Failure(Kind::Timeout, "its reply is damaged: Invalid CRC");
        if (isException(reply->bytes, stillWorking)) {
          // Some instruments send the real reply after this one.
          owed_[unit].push_back(request);
          awaitLateReplies(unit, true);
        }
        return std::move(reply->bytes);
      }
    }
    awaitLateReplies(unit, false);
    const std::string stray = skipped_ + input_;
    throw Failure(Kind::Timeout,
                  stray.empty() ? "timeout" : "timeout: what came is no reply: " + inHex(stray));
  }

  // The reply fits an earlier request as well as this one. It stands only if it confirms the same
  // write either way.
  void doubt(const Request& request, const Reply& reply) {
    awaitLateReplies(reply.unit, true);
    if (!request.isWrite) throw Failure(Kind::Busy, "that may have been a late reply");
    if (reply.request != request.bytes || isException(reply.bytes))
      throw Failure(Kind::Timeout, "the reply may be a late one to an earlier write");
  }

  Wire wire_;
  Duration character_;
  Duration gap_;
  Duration lateReply_;
  Clock::time_point quietFrom_;  // when the next frame may begin
  std::string input_;
  std::string skipped_;  // since the last request
  std::map<unsigned, std::deque<Request>> owed_;
  std::optional<unsigned> awaitedUnit_;
  Clock::time_point awaitedUntil_;
  bool wasHeard_ = false;
};

}  // namespace

std::unique_ptr<Line> openRtu(const SerialPort& port, Duration lateReply) {
  return std::make_unique<RtuLine>(port, lateReply);
}

}  // namespace tactus::drivers::modbus
