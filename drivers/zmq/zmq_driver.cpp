// Subscribes to a ZeroMQ publisher.
#include <algorithm>
#include <array>
#include <cstring>
#include <zmq_addon.hpp>

#include "drivers/driver.hpp"

namespace tactus::driver {
namespace {

class ZmqDriver final : public Driver {
 public:
  void load(Settings& settings, Host& host) override {
    host_ = &host;
    const std::string& target = host.target();
    const std::size_t slash = std::min(target.find('/'), target.size());
    if (target.find(':') >= slash || target.starts_with(':'))
      settings.refuse("address", "the form is zmq://HOST:PORT[/TOPIC]");
    endpoint_ = "tcp://" + target.substr(0, slash);
    topic_ = target.substr(std::min(slash + 1, target.size()));
    givesBytes_ = settings.choice("format", {"text", "bytes"}) == 1;
    monitors_ = host.monitors();
    records_ = host.hasStream(monitors_.empty());
  }

  // The library reconnects by itself. Its events only tell the user, and the points.
  void init() override {
    if (!context_) subscribe();
    for (const zmq::socket_t* socket : {&subscriber_, &events_})
      host_->watch(socket->get(zmq::sockopt::fd));
    std::array awaited = {zmq::pollitem_t{events_.handle(), 0, ZMQ_POLLIN, 0}};
    while (!isConnected_ && takeEvent()) {
    }
    if (!isConnected_ && zmq::poll(awaited, std::chrono::milliseconds(200)) != 0) takeEvent();
    // A socket frees what is left of its failed connections only when it is used.
    static_cast<void>(subscriber_.get(zmq::sockopt::events));
    if (!isConnected_) throw Failure(Failure::Kind::NotSent, "no publisher is there");
  }

  // Those descriptors signal only a change, so all must be read.
  void control() override {
    while (isConnected_ && takeEvent()) {
    }
    for (std::vector<zmq::message_t> parts;
         zmq::recv_multipart(subscriber_, std::back_inserter(parts), zmq::recv_flags::dontwait);
         parts.clear())
      take(parts);
    if (!isConnected_) throw Failure(Failure::Kind::NotSent, "the publisher has gone");
  }

 private:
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
    zmq_socket_monitor(subscriber_.handle(), "inproc://events",
                       ZMQ_EVENT_HANDSHAKE_SUCCEEDED | ZMQ_EVENT_DISCONNECTED);
    events_ = zmq::socket_t(*context_, zmq::socket_type::pair);
    events_.connect("inproc://events");
    subscriber_.connect(endpoint_);
  }

  bool takeEvent() {
    std::vector<zmq::message_t> parts;
    if (!zmq::recv_multipart(events_, std::back_inserter(parts), zmq::recv_flags::dontwait))
      return false;
    std::uint16_t event = 0;
    std::memcpy(&event, parts[0].data(), sizeof event);
    isConnected_ = event == ZMQ_EVENT_HANDSHAKE_SUCCEEDED;
    return true;
  }

  void take(const std::vector<zmq::message_t>& parts) {
    const std::string topic = parts.size() > 1 ? parts[0].to_string() : "";
    std::string body;
    for (std::size_t index = parts.size() > 1 ? 1 : 0; index < parts.size(); ++index)
      body += parts[index].to_string_view();
    for (const std::string& monitor : monitors_) {
      if (monitor == topic) host_->publish(monitor, body, Quality::Good, 0);
      if (topic.empty() && body.starts_with(monitor + ' '))
        host_->publish(monitor, body.substr(monitor.size() + 1), Quality::Good, 0);
    }
    if (!records_) return;
    std::vector<double> bytes(givesBytes_ ? body.size() : 0);
    for (std::size_t index = 0; index < bytes.size(); ++index)
      bytes[index] = static_cast<unsigned char>(body[index]);
    host_->record({{"topic", topic},
                   {givesBytes_ ? "bytes" : "text", givesBytes_ ? Datum(bytes) : Datum(body)}},
                  0);
  }

  Host* host_ = nullptr;
  std::string endpoint_;
  std::string topic_;
  std::vector<std::string> monitors_;
  bool givesBytes_ = false;
  bool records_ = false;
  bool isConnected_ = false;
  std::optional<zmq::context_t> context_;
  zmq::socket_t events_;
  zmq::socket_t subscriber_;
};

}  // namespace
}  // namespace tactus::driver

void tactusPlugin(tactus::driver::Plugin& plugin) {
  plugin.addDriver("zmq", [] { return std::make_unique<tactus::driver::ZmqDriver>(); });
}
