#include "drivers/pipe/pipe_transport.hpp"

#include <sys/ioctl.h>
#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <cstring>
#include <list>
#include <optional>
#include <utility>

#include "drivers/transport/descriptor_transport.hpp"

namespace tactus::drivers {
namespace {

// A connection is one life of the process.
class PipeTransport final : public DescriptorTransport {
 public:
  PipeTransport(ProcessSettings settings, AsioReactor& reactor)
      : settings_(std::move(settings)), reactor_(reactor) {}
  ~PipeTransport() override { closeFarEnd(); }
  PipeTransport(const PipeTransport&) = delete;
  PipeTransport& operator=(const PipeTransport&) = delete;

  [[nodiscard]] Traits traits() const override {
    return {.replyWindow = 50 * millisecond, .lateReply = 2 * second, .hangsUp = true};
  }

  void open(Listener& listener) override {
    owner_ = &listener;
    std::array<int, 2> ends{};
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) {
      listener.closed(std::strerror(errno), 0);
      return;
    }
    unopened_ = std::make_unique<Descriptor>(reactor_, ends[0]);
    farEnd_ = ends[1];
    const auto life = lives_.emplace(lives_.end());
    current_ = &*life;
    const auto started = [this, life] {
      if (current_ == &*life) attach(std::move(unopened_), *owner_);
    };
    const auto ended = [this, life](const std::string& how) {
      if (current_ == &*life) drain();
      const bool matters = current_ == &*life;
      const std::size_t unread = unacknowledged();
      if (matters) close();
      lives_.erase(life);
      if (matters) owner_->closed(how, unread);
    };
    try {
      life->emplace(settings_, reactor_, Process::Events{started, ended}, farEnd_);
    } catch (const std::runtime_error& error) {
      ended(error.what());
    }
  }

  void finishWriting() override {
    if (descriptor() != nullptr) shutdown(descriptor()->number(), SHUT_WR);
  }

  [[nodiscard]] std::size_t unacknowledged() const override {
    int unread = 0;
    if (farEnd_ >= 0) ioctl(farEnd_, FIONREAD, &unread);
    return unread;
  }

  void close() override {
    if (current_ != nullptr && current_->has_value()) (*current_)->stop();
    current_ = nullptr;
    unopened_.reset();
    detach();
    closeFarEnd();
  }

 private:
  // The link is told when the process has gone, and how.
  void onEnd(int /*error*/) override { (*current_)->stop(); }

  void closeFarEnd() {
    if (farEnd_ >= 0) ::close(std::exchange(farEnd_, -1));
  }

  ProcessSettings settings_;
  AsioReactor& reactor_;
  Listener* owner_ = nullptr;
  std::list<std::optional<Process>> lives_;
  std::optional<Process>* current_ = nullptr;
  std::unique_ptr<Descriptor> unopened_;
  int farEnd_ = -1;  // the process's own, kept to see what it hasn't read
};

}  // namespace

std::unique_ptr<Transport> makePipeTransport(ProcessSettings settings, AsioReactor& reactor) {
  return std::make_unique<PipeTransport>(std::move(settings), reactor);
}

}  // namespace tactus::drivers
