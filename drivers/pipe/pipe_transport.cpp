#include "drivers/pipe/pipe_transport.hpp"

#include <sys/socket.h>
#include <unistd.h>

#include <array>
#include <cstring>
#include <list>

#include <optional>
#include "drivers/descriptor_transport.hpp"

namespace tactus {
namespace {

// A connection is one life of the process.
class PipeTransport final : public DescriptorTransport {
 public:
  PipeTransport(ProcessSettings settings, AsioReactor& reactor)
      : settings_(std::move(settings)), reactor_(reactor) {}

  [[nodiscard]] Traits traits() const override {
    return {.replyWindow = 50 * millisecond, .lateReply = 2 * second};
  }

  void open(Listener& listener) override {
    owner_ = &listener;
    std::array<int, 2> ends{};
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) {
      listener.closed(std::strerror(errno), 0);
      return;
    }
    unopened_ = std::make_unique<Descriptor>(reactor_, ends[0]);
    const auto life = lives_.emplace(lives_.end());
    current_ = &*life;
    const auto started = [this, life] {
      if (current_ == &*life) attach(std::move(unopened_), *owner_);
    };
    const auto ended = [this, life](const std::string& how) {
      if (current_ == &*life) drain();
      const bool matters = current_ == &*life;
      if (matters) close();
      lives_.erase(life);
      if (matters) owner_->closed(how, 0);
    };
    try {
      life->emplace(settings_, reactor_, Process::Events{started, ended}, ends[1]);
    } catch (const std::runtime_error& error) {
      ended(error.what());
    }
    ::close(ends[1]);
  }

  void finishWriting() override {
    if (descriptor() != nullptr) shutdown(descriptor()->number(), SHUT_WR);
  }

  [[nodiscard]] std::size_t unacknowledged() const override { return 0; }

  void close() override {
    if (current_ != nullptr && current_->has_value()) (*current_)->stop();
    current_ = nullptr;
    unopened_.reset();
    detach();
  }

 private:
  // The link is told when the process has gone, and how.
  void onEnd(int /*error*/) override { (*current_)->stop(); }

  ProcessSettings settings_;
  AsioReactor& reactor_;
  Listener* owner_ = nullptr;
  std::list<std::optional<Process>> lives_;
  std::optional<Process>* current_ = nullptr;
  std::unique_ptr<Descriptor> unopened_;
};

}  // namespace

std::unique_ptr<Transport> makePipeTransport(ProcessSettings settings, AsioReactor& reactor) {
  return std::make_unique<PipeTransport>(std::move(settings), reactor);
}

}  // namespace tactus
