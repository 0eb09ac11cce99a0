#include "drivers/sim/server.hpp"

#include <fmt/core.h>

#include <array>
#include <asio/io_context.hpp>
#include <asio/ip/tcp.hpp>
#include <asio/write.hpp>
#include <list>
#include <tuple>
#include <utility>

#include "drivers/asio_reactor.hpp"
#include "drivers/sim/session.hpp"

namespace tactus::sim {
namespace {

using asio::ip::tcp;

// Does one thing at a time, like the instrument: reads, works, or writes. So a client that doesn't
// read its replies stalls only itself.
class Client {
 public:
  Client(tcp::socket socket, Instrument& instrument, Timers& timers)
      : socket_(std::move(socket)), session_(instrument, timers, [this] { proceed(); }) {}

  // `onEnd` destroys the client.
  void start(std::function<void()> onEnd) {
    onEnd_ = std::move(onEnd);
    std::error_code ignored;
    std::ignore = socket_.set_option(tcp::no_delay(true), ignored);
    proceed();
  }

 private:
  void proceed() {
    if (writing_) return;
    output_ = session_.takeOutput();
    if (!output_.empty()) {
      write();
    } else if (session_.isOver()) {
      std::exchange(onEnd_, {})();
    } else if (!session_.isBusy()) {
      read();
    }
  }

  // A failed write changes nothing: what the client sent is still carried out.
  void write() {
    writing_ = true;
    asio::async_write(socket_, asio::buffer(output_),
                      [this](const std::error_code& error, std::size_t) {
                        if (error == asio::error::operation_aborted) return;
                        writing_ = false;
                        proceed();
                      });
  }

  void read() {
    socket_.async_read_some(
        asio::buffer(input_), [this](const std::error_code& error, std::size_t size) {
          if (error == asio::error::operation_aborted) return;
          error ? session_.endOfInput() : session_.receive({input_.data(), size});
          proceed();
        });
  }

  tcp::socket socket_;
  Session session_;
  std::function<void()> onEnd_;
  std::array<char, 16384> input_{};
  std::string output_;
  bool writing_ = false;
};

}  // namespace

class Server::Listener {
 public:
  Listener(Definition definition, std::uint16_t port, asio::io_context& context, Timers& timers)
      : instrument_(std::move(definition)),
        timers_(timers),
        retry_(timers),
        acceptor_(context, {asio::ip::address_v4::loopback(), port}) {
    accept();
  }

  [[nodiscard]] std::uint16_t port() const { return acceptor_.local_endpoint().port(); }

 private:
  void accept() {
    acceptor_.async_accept([this](const std::error_code& error, tcp::socket socket) {
      if (error == asio::error::operation_aborted) return;
      if (error) {
        // Out of descriptors, most likely; some client will leave.
        retry_.after(100 * millisecond, [this] { accept(); });
        return;
      }
      const auto client = clients_.emplace(clients_.end(), std::move(socket), instrument_, timers_);
      client->start([this, client] { clients_.erase(client); });
      accept();
    });
  }

  Instrument instrument_;
  Timers& timers_;
  Timer retry_;
  tcp::acceptor acceptor_;
  std::list<Client> clients_;
};

Server::Server(Definition definition, std::uint16_t port, AsioReactor& reactor, Timers& timers) try
    : listener_(
          std::make_unique<Listener>(std::move(definition), port, reactor.context(), timers)) {
} catch (const std::system_error& error) {
  throw InputError({}, fmt::format("can't listen on port {}: {}", port, error.code().message()),
                   "--port 0 picks a free one");
}

Server::~Server() = default;

std::uint16_t Server::port() const { return listener_->port(); }

}  // namespace tactus::sim
