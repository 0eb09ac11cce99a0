// Modbus TCP. A frame begins with its transaction's number, 0, the length of the rest, and the
// unit.
#include <fmt/core.h>
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>

#include <cerrno>
#include <cstring>

#include "drivers/modbus/line.hpp"

namespace tactus::drivers::modbus {
namespace {

using driver::Failure;
using Kind = Failure::Kind;

constexpr std::size_t lengthAt = 4;
constexpr std::size_t unitAt = 6;
constexpr std::size_t longestRest = 254;
constexpr std::chrono::seconds connectPatience{2};

std::unique_ptr<Wire> connectTo(const addrinfo& address) {
  auto wire = std::make_unique<Wire>(
      socket(address.ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0));
  const int on = 1;
  setsockopt(wire->descriptor(), IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
  int error = connect(wire->descriptor(), address.ai_addr, address.ai_addrlen) == 0 ? 0 : errno;
  if (error == EINPROGRESS) {
    if (!wire->awaitRoom(Clock::now() + connectPatience))
      throw Failure(Kind::NotSent, "no response");
    socklen_t size = sizeof error;
    getsockopt(wire->descriptor(), SOL_SOCKET, SO_ERROR, &error, &size);
  }
  if (error != 0) throw Failure(Kind::NotSent, std::strerror(error));
  return wire;
}

std::unique_ptr<Wire> connectTo(const std::string& host, const std::string& port) {
  addrinfo wanted{};
  wanted.ai_socktype = SOCK_STREAM;
  addrinfo* found = nullptr;
  if (const int error = getaddrinfo(host.c_str(), port.c_str(), &wanted, &found); error != 0)
    throw Failure(Kind::NotSent, gai_strerror(error));
  const std::unique_ptr<addrinfo, void (*)(addrinfo*)> all(found, freeaddrinfo);
  for (const addrinfo* address = found;; address = address->ai_next) {
    try {
      return connectTo(*address);
    } catch (const Failure&) {
      if (address->ai_next == nullptr) throw;
    }
  }
}

// 0 and 255 stand for the server itself, and one that has no units may answer with either.
bool isSameUnit(unsigned asked, unsigned answering) {
  return asked == answering || asked == 0 || asked == 255 || answering == 0 || answering == 255;
}

class TcpLine final : public Line {
 public:
  TcpLine(std::string host, std::string port)
      : host_(std::move(host)), port_(std::move(port)), wire_(connectTo(host_, port_)) {}

  void listen() override {
    for (int reads = 0; reads < 64 && wire_->awaitInput({}); ++reads) {
      input_ += wire_->read();
      while (nextFrame()) {
      }
    }
  }

  std::string exchange(const Request& request, Clock::time_point deadline) override {
    const Clock::duration timeout = deadline - Clock::now();
    // What is owed goes with its connection, which may also have died unnoticed.
    if (isOutOfStep_) reconnect();
    listen();
    if (isOutOfStep_) reconnect();
    ++transaction_;
    wire_->write(wordBytes(transaction_) + wordBytes(0) + wordBytes(1 + request.bytes.size()) +
                 static_cast<char>(request.block.unit) + request.bytes);
    try {
      return afterSending([&] { return awaitReply(request, Clock::now() + timeout); });
    } catch (const Failure&) {
      isOutOfStep_ = true;
      throw;
    }
  }

 private:
  void reconnect() {
    // Small instruments take only one connection.
    wire_.reset();
    input_.clear();
    isOutOfStep_ = false;
    wire_ = connectTo(host_, port_);
  }

  std::optional<std::string> nextFrame() {
    if (input_.size() < unitAt) return std::nullopt;
    const std::size_t rest = wordAt(input_, lengthAt);
    if (wordAt(input_, 2) != 0 || rest < 2 || rest > longestRest) {
      isOutOfStep_ = true;
      garbage_ = std::exchange(input_, {});
      return std::nullopt;
    }
    if (input_.size() < unitAt + rest) return std::nullopt;
    std::string frame = input_.substr(0, unitAt + rest);
    input_.erase(0, frame.size());
    return frame;
  }

  std::string awaitReply(const Request& request, Clock::time_point deadline) {
    std::string foreign;
    while (Clock::now() < deadline && wire_->awaitInput(deadline)) {
      input_ += wire_->read();
      while (const auto frame = nextFrame()) {
        if (wordAt(*frame, 0) == transaction_) return replyIn(*frame, request);
        foreign = ", though a reply to another request came";
      }
      if (isOutOfStep_)
        throw Failure(Kind::Timeout, "its reply isn't Modbus TCP: " + inHex(garbage_));
    }
    throw Failure(Kind::Timeout, "timeout" + foreign);
  }

  static std::string replyIn(const std::string& frame, const Request& request) {
    if (!isSameUnit(request.block.unit, byteAt(frame, unitAt))) {
      throw Failure(Kind::Timeout, fmt::format("the unit {} has answered in place of {}",
                                               byteAt(frame, unitAt), request.block.unit));
    }
    std::string reply = frame.substr(unitAt + 1);
    if (request.isAnsweredBy(reply)) return reply;
    throw Failure(Kind::Timeout, fmt::format("its reply, {}, doesn't fit the request, {}",
                                             inHex(reply), inHex(request.bytes)));
  }

  std::string host_;
  std::string port_;
  std::unique_ptr<Wire> wire_;
  std::string input_;
  std::string garbage_;
  std::uint16_t transaction_ = 0;
  bool isOutOfStep_ = false;
};

}  // namespace

std::unique_ptr<Line> openTcp(const std::string& host, const std::string& port) {
  return std::make_unique<TcpLine>(host, port);
}

}  // namespace tactus::drivers::modbus
