// An instrument or a device of another host.
#pragma once

#include <map>

#include "drivers/endpoint.hpp"
#include "drivers/link/voice.hpp"
#include "drivers/nats/follower.hpp"

namespace tactus::nats {

class RemoteNode final : public Endpoint {
 public:
  // `owner` is called only once the program runs.
  RemoteNode(LinkVoice voice, EventLoop& loop, std::function<Follower&()> owner)
      : voice_(std::move(voice)), hold_(loop), owner_(std::move(owner)) {}

  void send(std::string command) override;
  void ask(std::uint64_t id, Question question) override;
  void abandon(std::uint64_t id) override { questions_.erase(id); }
  [[nodiscard]] std::string whyFull() const override;
  [[nodiscard]] bool isCongested() const override { return open_ >= congestion; }
  [[nodiscard]] State state() const override;
  [[nodiscard]] const std::string& address() const override { return voice_.address; }
  void finish() override {}
  [[nodiscard]] bool isFinished() const override { return open_ == 0; }
  [[nodiscard]] std::vector<std::string> undelivered() const override { return undelivered_; }
  [[nodiscard]] std::string problem() const override;

 private:
  LinkVoice voice_;
  EventLoop::TimeHold hold_;
  std::function<Follower&()> owner_;
  std::size_t open_ = 0;  // commands
  std::uint64_t serial_ = 0;
  std::map<std::uint64_t, std::uint64_t> questions_;  // the serial of each task's
  std::vector<std::string> undelivered_;
  std::string problem_;
};

// "was refused: …" or "may not have been carried out: …".
std::string explain(const Outcome& outcome);

}  // namespace tactus::nats
