#include "drivers/threaded/wire.hpp"

#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>

namespace tactus::drivers {
namespace {

using FailureKind = driver::Failure::Kind;

bool await(pollfd event, Clock::time_point deadline) {
  constexpr std::int64_t second = 1'000'000'000;
  const std::int64_t left =
      std::max<std::int64_t>(driver::Duration(deadline - Clock::now()).count(), 0);
  const timespec limit{left / second, left % second};
  return ppoll(&event, 1, &limit, nullptr) > 0;
}

bool isSocket(int descriptor) {
  struct stat status{};
  return fstat(descriptor, &status) == 0 && S_ISSOCK(status.st_mode);
}

}  // namespace

Wire::Wire(int descriptor) : descriptor_(descriptor) {
  if (descriptor < 0) throw driver::Failure(FailureKind::NotSent, std::strerror(errno));
}

Wire::~Wire() { close(descriptor_); }

bool Wire::awaitInput(Clock::time_point deadline) const {
  return await({descriptor_, POLLIN, 0}, deadline);
}

bool Wire::awaitRoom(Clock::time_point deadline) const {
  return await({descriptor_, POLLOUT, 0}, deadline);
}

std::string Wire::read(std::size_t most) const {
  std::string bytes(most, '\0');
  const ssize_t got = ::read(descriptor_, bytes.data(), bytes.size());
  if (got < 0 && errno != EAGAIN && errno != EIO)
    throw driver::Failure(FailureKind::NotSent, std::strerror(errno));
  if (got == 0 || (got < 0 && errno == EIO)) {
    throw driver::Failure(FailureKind::NotSent, isSocket(descriptor_)
                                                    ? "the instrument closed the connection"
                                                    : "it was unplugged");
  }
  bytes.resize(std::max<ssize_t>(got, 0));
  return bytes;
}

// A driver's thread blocks all signals, so a closed socket gives EPIPE.
void Wire::write(std::string_view bytes) const {
  for (const std::size_t all = bytes.size(); !bytes.empty();) {
    static_cast<void>(awaitRoom(Clock::now() + std::chrono::seconds(1)));
    const ssize_t taken = ::write(descriptor_, bytes.data(), bytes.size());
    // A CAN controller's queue fills when no other node acknowledges its frames.
    if (taken < 0 && errno == ENOBUFS && bytes.size() == all)
      throw driver::Failure(FailureKind::Later, "the bus takes no more frames");
    if (taken < 0)
      throw driver::Failure(bytes.size() == all ? FailureKind::NotSent : FailureKind::Lost,
                            std::strerror(errno));
    bytes.remove_prefix(taken);
  }
}

}  // namespace tactus::drivers
