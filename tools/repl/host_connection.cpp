#include "tools/repl/host_connection.hpp"

#include <poll.h>
#include <sys/eventfd.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <utility>

#include "base/system/file.hpp"
#include "base/text/strings.hpp"
#include "tools/server/quoting.hpp"

namespace tactus::tools {
namespace {

// The handler can run on any thread, so it only counts.
int interrupts = -1;

void onInterrupt(int /*number*/) {
  const int saved = errno;
  eventfd_write(interrupts, 1);
  errno = saved;
}

}  // namespace

HostConnection::HostConnection(int socket) : socket_(socket) {
  if (interrupts < 0) interrupts = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK | EFD_SEMAPHORE);
  struct sigaction action{};
  action.sa_handler = onInterrupt;
  action.sa_flags = SA_RESTART;
  sigaction(SIGINT, &action, &previous_);
}

HostConnection::~HostConnection() {
  sigaction(SIGINT, &previous_, nullptr);
  close(socket_);
}

void HostConnection::send(std::string_view tag, std::string_view text) const {
  writeAll(socket_, std::string(tag) + " " + quote(text) + "\n");
}

std::optional<HostConnection::Event> HostConnection::takeMessages() {
  std::optional<Event> event;
  bool showing = false;
  std::size_t start = 0;
  for (std::size_t end = 0; !event && (end = received_.find('\n', start)) != std::string::npos;
       start = end + 1) {
    const std::string_view message = std::string_view(received_).substr(start, end - start);
    const std::string_view tag = message.substr(0, message.find(' '));
    const std::string text = unquote(message.substr(std::min(tag.size() + 1, message.size())));
    sawFailure_ = sawFailure_ || tag == "error" || (tag == "ready" && !text.empty());
    if (tag == "ready") {
      event = Event::Ready;
    } else if (tag == "words") {
      words_ = text;
      event = Event::Words;
    } else if (tag == "out" || tag == "error" || tag == "message") {
      if (!std::exchange(showing, true) && aroundOutput) aroundOutput(true);
      writeAll(tag == "out" ? STDOUT_FILENO : STDERR_FILENO, text);
    }
  }
  received_.erase(0, start);
  if (showing && aroundOutput) aroundOutput(false);
  return event;
}

HostConnection::Event HostConnection::wait(bool forKeyboard) {
  for (;;) {
    if (const auto event = takeMessages()) return *event;
    if (!isOpen_) return Event::Closed;
    std::array<pollfd, 3> watched = {{{interrupts, POLLIN, 0},
                                      {socket_, POLLIN, 0},
                                      {forKeyboard ? STDIN_FILENO : -1, POLLIN, 0}}};
    if (poll(watched.data(), watched.size(), -1) < 0) continue;
    if (eventfd_t count = 0; watched[0].revents != 0 && eventfd_read(interrupts, &count) == 0)
      return Event::Interrupt;
    if (watched[2].revents != 0) return Event::Keyboard;
    if (watched[1].revents == 0) continue;
    std::array<char, 16384> buffer{};
    const ssize_t size = read(socket_, buffer.data(), buffer.size());
    isOpen_ = size > 0 || (size < 0 && errno == EINTR);
    if (size > 0) received_.append(buffer.data(), size);
  }
}

void HostConnection::finish() {
  shutdown(socket_, SHUT_WR);
  for (Event event = Event::Ready; event != Event::Closed && event != Event::Interrupt;)
    event = wait(false);
}

}  // namespace tactus::tools
