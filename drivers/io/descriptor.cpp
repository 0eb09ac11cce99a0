#include "drivers/io/descriptor.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <asio/io_context.hpp>
#include <asio/posix/stream_descriptor.hpp>

#include "drivers/io/asio_reactor.hpp"

namespace tactus::drivers {
namespace {

Descriptor::Transfer outcome(ssize_t result) {
  if (result >= 0) return {static_cast<std::size_t>(result)};
  return {0, errno == EAGAIN || errno == EINTR ? 0 : errno};
}

}  // namespace

struct Descriptor::State : std::enable_shared_from_this<State> {
  State(asio::io_context& context, int number) : stream(context, number) {}

  void await(asio::posix::descriptor_base::wait_type event, std::function<void()> callback) {
    stream.async_wait(
        event, [alive = weak_from_this(), callback = std::move(callback)](const std::error_code&) {
          if (!alive.expired()) callback();
        });
  }

  asio::posix::stream_descriptor stream;
};

Descriptor::Descriptor(AsioReactor& reactor, int number)
    : state_(std::make_shared<State>(reactor.context(), number)) {
  fcntl(number, F_SETFL, fcntl(number, F_GETFL) | O_NONBLOCK);
}

Descriptor::~Descriptor() = default;

int Descriptor::number() const { return state_->stream.native_handle(); }

Descriptor::Transfer Descriptor::read(std::string& bytes) const {
  std::array<char, 65536> buffer;
  const ssize_t result = ::read(number(), buffer.data(), buffer.size());
  if (result > 0) bytes.append(buffer.data(), result);
  return result == 0 ? Transfer{0, ended} : outcome(result);
}

Descriptor::Transfer Descriptor::write(std::string_view bytes) const {
  return outcome(::write(number(), bytes.data(), bytes.size()));
}

void Descriptor::whenReadable(std::function<void()> callback) {
  state_->await(asio::posix::descriptor_base::wait_read, std::move(callback));
}

void Descriptor::whenWritable(std::function<void()> callback) {
  state_->await(asio::posix::descriptor_base::wait_write, std::move(callback));
}

}  // namespace tactus::drivers
