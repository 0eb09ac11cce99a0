#include "drivers/tcp/tcp_transport.hpp"

#include <linux/sockios.h>
#include <netinet/tcp.h>
#include <sys/ioctl.h>

#include <array>
#include <asio/connect.hpp>
#include <asio/io_context.hpp>
#include <asio/ip/tcp.hpp>
#include <tuple>

#include <utility>
#include "drivers/io/asio_reactor.hpp"

namespace tactus::drivers {
namespace {

using asio::ip::tcp;

class TcpTransport final : public Transport {
 public:
  TcpTransport(asio::io_context& context, std::string host, std::uint16_t port)
      : resolver_(context), socket_(context), host_(std::move(host)), port_(port) {}

  [[nodiscard]] Traits traits() const override {
    return {.replyWindow = 50 * millisecond, .closingRecalls = true};
  }

  void open(Listener& listener) override {
    listener_ = &listener;
    connection_ = std::make_shared<char>();
    std::error_code notNumeric;
    const auto address = asio::ip::make_address(host_, notNumeric);
    if (!notNumeric) {
      connect({{address, port_}});
      return;
    }
    resolver_.async_resolve(host_, std::to_string(port_),
                            step([this](const tcp::resolver::results_type& found) {
                              connect({found.begin(), found.end()});
                            }));
  }

  std::size_t write(std::string_view bytes) override {
    std::error_code error;
    const std::size_t taken = socket_.write_some(asio::buffer(bytes), error);
    // A broken connection also shows in the wait for reading, which reports it.
    if (taken < bytes.size() && (!error || error == asio::error::would_block)) {
      socket_.async_wait(tcp::socket::wait_write, step([this] { listener_->writable(); }));
    }
    return taken;
  }

  void drain() override {
    const std::weak_ptr<char> current = connection_;
    // Bounded, so that a peer which never stops talking can't hold the VM thread.
    for (int reads = 0; reads < 16 && !current.expired() && !paused_; ++reads) {
      std::error_code error;
      const std::size_t size = socket_.read_some(asio::buffer(buffer_), error);
      if (error == asio::error::would_block) return;
      if (error) {
        fail(error == asio::error::eof ? "the instrument closed the connection" : error.message());
        return;
      }
      // A peer that sends a reply in two writes would otherwise wait 40 ms for our delayed ACK.
      if (buffer_[size - 1] != '\n') setOption(TCP_QUICKACK, 1);
      listener_->received({buffer_.data(), size});
      if (size < buffer_.size()) return;
    }
  }

  void pauseReading(bool paused) override {
    paused_ = paused;
    if (descriptor_ >= 0) awaitBytes();
  }

  void finishWriting() override {
    std::error_code ignored;
    endSent_ = !socket_.shutdown(tcp::socket::shutdown_send, ignored);
  }

  [[nodiscard]] std::size_t unacknowledged() const override {
    int bytes = 0;
    if (descriptor_ < 0 || ioctl(descriptor_, SIOCOUTQ, &bytes) != 0) return 0;
    // The end of the stream counts as a byte.
    return static_cast<std::size_t>(std::max(bytes - (endSent_ ? 1 : 0), 0));
  }

  void close() override {
    std::error_code error;
    // Otherwise the kernel could still deliver old commands after those of the next connection.
    if (unacknowledged() > 0)
      std::ignore = socket_.set_option(asio::socket_base::linger(true, 0), error);
    connection_.reset();
    resolver_.cancel();
    std::ignore = socket_.close(error);
    descriptor_ = -1;
    endSent_ = awaiting_ = false;
  }

 private:
  // Wraps a handler: it is skipped once its connection is gone, and an error ends the connection.
  template <typename Handler>
  struct Step {
    template <typename... Results>
    void operator()(const std::error_code& error, const Results&... results) const {
      if (connection.expired()) return;
      if (error) return transport->fail(error.message());
      handler(results...);
    }

    TcpTransport* transport;
    std::weak_ptr<char> connection;
    Handler handler;
  };
  template <typename Handler>
  Step<Handler> step(Handler handler) {
    return {this, connection_, std::move(handler)};
  }

  void connect(const std::vector<tcp::endpoint>& endpoints) {
    asio::async_connect(socket_, endpoints,
                        step([this](const tcp::endpoint& peer) { connected(peer); }));
  }

  void connected(const tcp::endpoint& peer) {
    std::error_code error;
    // Retrying a local port in the ephemeral range sooner or later connects a socket to itself.
    if (socket_.local_endpoint(error) == peer) {
      std::ignore = socket_.set_option(asio::socket_base::linger(true, 0), error);
      fail("Connection refused");
      return;
    }
    descriptor_ = socket_.native_handle();
    std::ignore = socket_.non_blocking(true, error);
    std::ignore = socket_.set_option(asio::socket_base::keep_alive(true), error);
    setOption(TCP_NODELAY, 1);
    // An instrument that lost power is noticed within 20 s, even while nothing is sent.
    setOption(TCP_KEEPIDLE, 5);
    setOption(TCP_KEEPINTVL, 3);
    setOption(TCP_KEEPCNT, 5);
    awaitBytes();
    listener_->opened();
  }

  void setOption(int option, int value) const {
    setsockopt(descriptor_, IPPROTO_TCP, option, &value, sizeof value);
  }

  // Waiting, rather than reading, leaves the bytes in the socket for drain() to find at any time.
  void awaitBytes() {
    if (paused_ || std::exchange(awaiting_, true)) return;
    socket_.async_wait(tcp::socket::wait_read, step([this, current = std::weak_ptr(connection_)] {
                         awaiting_ = false;
                         drain();
                         if (!current.expired()) awaitBytes();
                       }));
  }

  void fail(const std::string& reason) {
    const std::size_t lost = unacknowledged();
    close();
    listener_->closed(reason, lost);
  }

  tcp::resolver resolver_;
  tcp::socket socket_;
  std::string host_;
  std::uint16_t port_;
  Listener* listener_ = nullptr;
  std::shared_ptr<char> connection_;  // handlers watch it, to tell whether they are stale
  int descriptor_ = -1;
  bool endSent_ = false;
  bool paused_ = false;
  bool awaiting_ = false;
  std::array<char, 65536> buffer_{};
};

}  // namespace

std::unique_ptr<Transport> makeTcpTransport(AsioReactor& reactor, std::string host,
                                            std::uint16_t port) {
  return std::make_unique<TcpTransport>(reactor.context(), std::move(host), port);
}

}  // namespace tactus::drivers
