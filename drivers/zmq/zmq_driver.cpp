// Subscribes to a ZeroMQ publisher.
#include <netdb.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <cstring>
#include <zmq_addon.hpp>

#include "drivers/threaded/inner_host.hpp"

namespace tactus::drivers {
namespace {

constexpr std::chrono::milliseconds eventPatience{200};

// With IPv6 on, the library tries only a name's IPv6 address, and most publishers listen on IPv4.
bool needsIpv6(const std::string& host) {
  if (host.find(':') != std::string::npos) return true;
  addrinfo* found = nullptr;
  if (const int error = getaddrinfo(host.c_str(), nullptr, nullptr, &found); error != 0)
    throw driver::Failure(driver::Failure::Kind::NotSent, gai_strerror(error));
  bool hasIpv4 = false;
  for (const addrinfo* address = found; address != nullptr; address = address->ai_next)
    hasIpv4 = hasIpv4 || address->ai_family == AF_INET;
  freeaddrinfo(found);
  return !hasIpv4;
}

bool isPort(const std::string& text) {
  char* end = nullptr;
  const long number = std::strtol(text.c_str(), &end, 10);
  return *end == '\0' && number >= 1 && number <= UINT16_MAX;
}

class ZmqDriver final : public driver::Driver {
 public:
  void load(driver::Settings& settings, driver::Host& host) override {
    host_ = &dynamic_cast<InnerHost&>(host);
    const std::string& target = host.target();
    const std::size_t slash = std::min(target.find('/'), target.size());
    const std::string place = target.substr(0, slash);
    const std::size_t colon = place.rfind(':');
    if (colon == std::string::npos || colon == 0 || !isPort(place.substr(colon + 1)))
      settings.refuse("address", "the form is zmq://HOST:PORT[/TOPIC], with a port up to 65535");
    // The library takes a local address before a semicolon.
    hostName_ = place.substr(0, colon).substr(place.rfind(';', colon) + 1);
    endpoint_ = "tcp://" + place;
    topic_ = target.substr(std::min(slash + 1, target.size()));
    givesBytes_ = settings.choice("format", {"text", "bytes"}) == 1;
    monitors_ = host.monitors();
    records_ = host.hasStream(monitors_.empty());
  }

  // The library reconnects by itself, except after a breach of the protocol.
  void init() override {
    if (!context_) subscribe();
    for (const zmq::socket_t* socket : {&subscriber_, &events_})
      host_->watch(socket->get(zmq::sockopt::fd));
    if (state_ == State::GivenUp) connect();
    while (state_ != State::Connected && takeEvent({})) {
    }
    if (state_ == State::Trying) takeEvent(eventPatience);
    if (state_ == State::Connected) return;
    learnCause();
    throw driver::Failure(
        driver::Failure::Kind::NotSent,
        state_ == State::GivenUp
            ? "what answers there is no ZeroMQ publisher, or wants a password or a key"
            : "no publisher is there");
  }

  void control() override {
    while (state_ == State::Connected && takeEvent({})) {
    }
    if (state_ == State::Connected) return takeMessages();
    learnCause();
    if (state_ == State::GivenUp) host_->noteLoss();
    throw driver::Failure(driver::Failure::Kind::NotSent,
                          state_ == State::GivenUp
                              ? "a message is lost: it was above 64 MiB, or broke ZeroMQ's protocol"
                              : "the publisher has gone");
  }

 private:
  enum class State : std::uint8_t { Trying, Connected, Disconnected, GivenUp };

  void subscribe() {
    subscriber_ = zmq::socket_t(context_.emplace(), zmq::socket_type::sub);
    subscriber_.set(zmq::sockopt::linger, 0);
    subscriber_.set(zmq::sockopt::rcvhwm, 1'000'000);
    subscriber_.set(zmq::sockopt::maxmsgsize, std::int64_t{64} << 20);
    subscriber_.set(zmq::sockopt::tcp_keepalive, 1);
    subscriber_.set(zmq::sockopt::tcp_keepalive_idle, 5);
    subscriber_.set(zmq::sockopt::tcp_keepalive_intvl, 3);
    subscriber_.set(zmq::sockopt::tcp_keepalive_cnt, 5);
    subscriber_.set(zmq::sockopt::subscribe, topic_);
    zmq_socket_monitor(
        subscriber_.handle(), "inproc://events",
        ZMQ_EVENT_HANDSHAKE_SUCCEEDED | ZMQ_EVENT_DISCONNECTED | ZMQ_EVENT_CONNECT_RETRIED);
    events_ = zmq::socket_t(*context_, zmq::socket_type::pair);
    events_.connect("inproc://events");
  }

  void connect() {
    subscriber_.set(zmq::sockopt::ipv6, needsIpv6(hostName_));
    // A subscriber ignores an endpoint that it still has on its list.
    zmq_disconnect(subscriber_.handle(), endpoint_.c_str());
    subscriber_.connect(endpoint_);
    state_ = State::Trying;
  }

  bool takeEvent(std::chrono::milliseconds patience) {
    std::array awaited = {zmq::pollitem_t{events_.handle(), 0, ZMQ_POLLIN, 0}};
    std::vector<zmq::message_t> parts;
    if (zmq::poll(awaited, patience) == 0 ||
        !zmq::recv_multipart(events_, std::back_inserter(parts), zmq::recv_flags::dontwait))
      return false;
    std::uint16_t event = 0;
    std::memcpy(&event, parts[0].data(), sizeof event);
    state_ = event == ZMQ_EVENT_DISCONNECTED ? State::Disconnected : State::Trying;
    if (event == ZMQ_EVENT_HANDSHAKE_SUCCEEDED) state_ = State::Connected;
    return true;
  }

  // If the library is going to try again, it says so at once. That it gives up, it doesn't say.
  void learnCause() {
    if (state_ == State::Disconnected && !takeEvent(eventPatience)) state_ = State::GivenUp;
    // Connecting anew would discard them. This also lets the socket free its failed connections.
    takeMessages();
  }

  // The descriptor signals only a change, so all must be read.
  void takeMessages() {
    for (std::vector<zmq::message_t> parts;
         zmq::recv_multipart(subscriber_, std::back_inserter(parts), zmq::recv_flags::dontwait);
         parts.clear())
      take(parts);
  }

  void take(const std::vector<zmq::message_t>& parts) {
    const std::string topic = parts.size() > 1 ? parts[0].to_string() : "";
    std::string body;
    for (std::size_t index = parts.size() > 1 ? 1 : 0; index < parts.size(); ++index)
      body += parts[index].to_string_view();
    for (const std::string& monitor : monitors_) {
      if (monitor == topic) host_->publish(monitor, body, driver::Quality::Good, 0);
      if (topic.empty() && body.starts_with(monitor + ' '))
        host_->publish(monitor, body.substr(monitor.size() + 1), driver::Quality::Good, 0);
    }
    if (!records_) return;
    std::vector<double> bytes(givesBytes_ ? body.size() : 0);
    for (std::size_t index = 0; index < bytes.size(); ++index)
      bytes[index] = static_cast<unsigned char>(body[index]);
    host_->record({{"topic", topic},
                   {givesBytes_ ? "bytes" : "text",
                    givesBytes_ ? driver::Datum(bytes) : driver::Datum(body)}},
                  0);
  }

  InnerHost* host_ = nullptr;
  std::string hostName_;
  std::string endpoint_;
  std::string topic_;
  std::vector<std::string> monitors_;
  bool givesBytes_ = false;
  bool records_ = false;
  State state_ = State::GivenUp;
  std::optional<zmq::context_t> context_;
  zmq::socket_t events_;
  zmq::socket_t subscriber_;
};

}  // namespace
}  // namespace tactus::drivers

void tactusPlugin(tactus::driver::Plugin& plugin) {
  plugin.addDriver("zmq", [] { return std::make_unique<tactus::drivers::ZmqDriver>(); });
}
