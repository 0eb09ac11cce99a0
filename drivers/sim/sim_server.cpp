#include "drivers/sim/sim_server.hpp"

#include <array>
#include <asio/io_context.hpp>
#include <asio/ip/tcp.hpp>
#include <asio/write.hpp>
#include <list>
#include <utility>

#include "drivers/io/asio_reactor.hpp"
#include "drivers/io/listener.hpp"
#include "drivers/sim/conversation.hpp"

namespace tactus::drivers::sim {
namespace {

using asio::ip::tcp;

// Does one thing at a time, like the instrument: reads, works, or writes. So a client that doesn't
// read its replies stalls only itself.
class Client {
 public:
  Client(tcp::socket socket, Instrument& instrument, vm::Timers& timers)
      : socket_(std::move(socket)), conversation_(instrument, timers, [this] { proceed(); }) {}

  // `onEnd` destroys the client.
  void start(std::function<void()> onEnd) {
    onEnd_ = std::move(onEnd);
    proceed();
  }

 private:
  void proceed() {
    if (writing_) return;
    output_ = conversation_.takeOutput();
    if (!output_.empty()) {
      write();
    } else if (conversation_.isOver()) {
      std::exchange(onEnd_, {})();
    } else if (!conversation_.isBusy()) {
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
    socket_.async_read_some(asio::buffer(input_),
                            [this](const std::error_code& error, std::size_t size) {
                              if (error == asio::error::operation_aborted) return;
                              if (error) {
                                conversation_.endOfInput();
                              } else {
                                conversation_.receive({input_.data(), size});
                              }
                              proceed();
                            });
  }

  tcp::socket socket_;
  Conversation conversation_;
  std::function<void()> onEnd_;
  std::array<char, 16384> input_{};
  std::string output_;
  bool writing_ = false;
};

}  // namespace

struct SimServer::State {
  State(Definition definition, std::uint16_t port, AsioReactor& reactor, vm::Timers& timers)
      : instrument(std::move(definition)),
        listener("127.0.0.1", port, reactor,
                 [this, &reactor, &timers](int descriptor, const std::string&, std::uint16_t) {
                   const auto client = clients.emplace(
                       clients.end(), tcp::socket(reactor.context(), tcp::v4(), descriptor),
                       instrument, timers);
                   client->start([this, client] { clients.erase(client); });
                 }) {}

  Instrument instrument;
  std::list<Client> clients;
  Listener listener;
};

SimServer::SimServer(Definition definition, std::uint16_t port, AsioReactor& reactor,
                     vm::Timers& timers) try
    : state_(std::make_unique<State>(std::move(definition), port, reactor, timers)) {
} catch (InputError& error) {
  error.diagnostic.hint = "--port 0 picks a free one";
}

SimServer::~SimServer() = default;

std::uint16_t SimServer::port() const { return state_->listener.port(); }

}  // namespace tactus::drivers::sim
