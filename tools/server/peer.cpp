#include "tools/server/peer.hpp"

#include <linux/sockios.h>
#include <netinet/tcp.h>
#include <sys/ioctl.h>

#include <array>
#include <asio/io_context.hpp>
#include <asio/posix/stream_descriptor.hpp>
#include <tuple>
#include <utility>

#include "drivers/io/asio_reactor.hpp"

namespace tactus::tools {

struct Peer::State : std::enable_shared_from_this<State> {
  State(int descriptor, asio::io_context& context, Handlers given)
      : socket(context, descriptor), handlers(std::move(given)) {}

  // The owner may go while a wait is pending, or in a handler.
  template <typename Step>
  void await(asio::posix::descriptor_base::wait_type event, Step step) {
    socket.async_wait(event, [self = shared_from_this(), step](const std::error_code&) {
      if (self->socket.is_open()) step(*self);
    });
  }

  void read() {
    reading = false;
    std::array<char, 16384> buffer{};
    std::error_code error;
    input.append(buffer.data(), socket.read_some(asio::buffer(buffer), error));
    ended = error && error != asio::error::would_block;
    // A client that sends a command and then a question would wait 40 ms for our delayed ACK.
    const int on = 1;
    setsockopt(socket.native_handle(), IPPROTO_TCP, TCP_QUICKACK, &on, sizeof on);
    handlers.received();
  }

  void write() {
    std::error_code error;
    sent += socket.write_some(asio::buffer(output) + sent, error);
    broken = error && error != asio::error::would_block;
    if (broken || sent == output.size()) {
      refused += output.size() - sent;
      output.clear();
      sent = 0;
      return;
    }
    await(asio::posix::descriptor_base::wait_write, [](State& state) {
      state.write();
      if (state.output.empty()) state.handlers.drained();
    });
  }

  asio::posix::stream_descriptor socket;
  Handlers handlers;
  std::string input;
  std::size_t taken = 0;
  std::string output;
  std::size_t sent = 0;
  std::size_t refused = 0;
  bool reading = false;
  bool ended = false;
  bool broken = false;
};

Peer::Peer(int descriptor, drivers::AsioReactor& reactor, Handlers handlers)
    : state_(std::make_shared<State>(descriptor, reactor.context(), std::move(handlers))) {
  state_->socket.non_blocking(true);
}

Peer::~Peer() {
  std::error_code ignored;
  std::ignore = state_->socket.close(ignored);
}

bool Peer::takeLine(std::string& line) {
  State& state = *state_;
  const std::size_t end = state.input.find('\n', state.taken);
  if (end != std::string::npos) {
    line.assign(state.input, state.taken, end - state.taken);
    if (line.ends_with('\r')) line.pop_back();
    state.taken = end + 1;
    return true;
  }
  state.input.erase(0, std::exchange(state.taken, 0));
  if (!state.ended && !std::exchange(state.reading, true))
    state.await(asio::posix::descriptor_base::wait_read, [](State& self) { self.read(); });
  return false;
}

std::string_view Peer::unread() const {
  return std::string_view(state_->input).substr(state_->taken);
}
void Peer::discardUnread() { state_->taken = state_->input.size(); }
bool Peer::inputHasEnded() const { return state_->ended; }
std::size_t Peer::unwritten() const { return state_->output.size() - state_->sent; }

std::size_t Peer::unconfirmed() const {
  int inKernel = 0;
  ioctl(state_->socket.native_handle(), SIOCOUTQ, &inKernel);
  return unwritten() + state_->refused + static_cast<std::size_t>(inKernel);
}

bool Peer::isBroken() const { return state_->broken; }

void Peer::write(std::string_view bytes) {
  if (state_->broken) return;
  const bool isIdle = state_->output.empty();
  if (state_->sent > state_->output.size() / 2)
    state_->output.erase(0, std::exchange(state_->sent, 0));
  state_->output += bytes;
  if (isIdle) state_->write();
}

}  // namespace tactus::tools
