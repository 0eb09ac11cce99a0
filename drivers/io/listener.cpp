#include "drivers/io/listener.hpp"

#include <fmt/core.h>
#include <netinet/tcp.h>

#include <asio/io_context.hpp>
#include <asio/ip/tcp.hpp>
#include <asio/steady_timer.hpp>
#include <tuple>
#include <utility>

#include "base/diagnostics/diagnostic.hpp"
#include "drivers/io/asio_reactor.hpp"

namespace tactus::drivers {

using asio::ip::tcp;

struct Listener::State : std::enable_shared_from_this<State> {
  State(asio::io_context& context, const tcp::endpoint& endpoint, OnConnection handler)
      : acceptor(context, endpoint), retry(context), onConnection(std::move(handler)) {}

  void accept() {
    acceptor.async_accept(
        peer, [self = shared_from_this()](const std::error_code& error, tcp::socket socket) {
          if (!self->acceptor.is_open()) return;
          if (!error) self->adopt(socket);
          // Out of descriptors, most likely; some client will leave.
          self->retry.expires_after(std::chrono::milliseconds(error ? 100 : 0));
          self->retry.async_wait([self](const std::error_code&) {
            if (self->acceptor.is_open()) self->accept();
          });
        });
  }

  void adopt(tcp::socket& socket) const {
    std::error_code ignored;
    std::ignore = socket.set_option(tcp::no_delay(true), ignored);
    // A peer that has lost power is noticed within half a minute.
    std::ignore = socket.set_option(asio::socket_base::keep_alive(true), ignored);
    for (const auto& [option, value] :
         {std::pair{TCP_KEEPIDLE, 10}, {TCP_KEEPINTVL, 4}, {TCP_KEEPCNT, 5}})
      setsockopt(socket.native_handle(), IPPROTO_TCP, option, &value, sizeof value);
    asio::ip::address host = peer.address();
    if (host.is_v6() && host.to_v6().is_v4_mapped())
      host = asio::ip::make_address_v4(asio::ip::v4_mapped, host.to_v6());
    onConnection(socket.release(), host.to_string(), peer.port());
  }

  tcp::acceptor acceptor;
  tcp::endpoint peer;
  asio::steady_timer retry;
  OnConnection onConnection;
};

Listener::Listener(const std::string& address, std::uint16_t port, AsioReactor& reactor,
                   OnConnection onConnection) try
    : state_(std::make_shared<State>(reactor.context(),
                                     tcp::endpoint(asio::ip::make_address(address), port),
                                     std::move(onConnection))) {
  state_->accept();
} catch (const std::system_error& error) {
  throw InputError({},
                   fmt::format("can't listen on {}:{}: {}", address, port, error.code().message()));
}

Listener::~Listener() {
  std::error_code ignored;
  std::ignore = state_->acceptor.close(ignored);
}

std::uint16_t Listener::port() const { return state_->acceptor.local_endpoint().port(); }

}  // namespace tactus::drivers
