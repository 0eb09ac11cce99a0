// The channel to an instrument or a device of another host.
#pragma once

#include <map>
#include <optional>

#include "drivers/channel/endpoint.hpp"
#include "drivers/channel/link_log.hpp"
#include "drivers/channel/open_questions.hpp"
#include "host/federation/units/follower.hpp"

namespace tactus::host::nats {

class RemoteNode final : public drivers::Endpoint {
 public:
  // `owner` is called only once the program runs.
  RemoteNode(drivers::LinkLog log, vm::EventLoop& loop, std::function<Follower&()> owner)
      : log_(std::move(log)),
        hold_(loop),
        finishTimer_(loop.realTimers()),
        owner_(std::move(owner)),
        questions_(loop.realTimers()) {}

  void submit(drivers::QueuedCommand command) override;
  // Asks the other host to withdraw the commands, and so gives none. Each is reported once that
  // host has answered.
  std::vector<drivers::QueuedCommand> withdraw(const vm::Withdrawal& order) override;
  void ask(drivers::QuestionId id, drivers::Question question) override;
  void abandon(drivers::QuestionId id) override { questions_.close(id); }
  [[nodiscard]] std::string whyFull() const override;
  [[nodiscard]] bool isCongested() const override { return open_.size() >= congestion; }
  [[nodiscard]] State state() const override;
  [[nodiscard]] const std::string& address() const override { return log_.address; }
  void finish() override;
  [[nodiscard]] bool isFinished() const override { return open_.empty() || hasGivenUp_; }
  [[nodiscard]] std::vector<std::string> undelivered() const override;
  [[nodiscard]] std::vector<std::string> failed() const override { return failed_; }
  [[nodiscard]] std::string problem() const override;

 private:
  struct OpenCommand {
    drivers::QueuedCommand command;
    std::int64_t request = 0;
    std::optional<vm::Withdrawal> withdrawal;
  };

  void hear(std::uint64_t serial, const Outcome& outcome);
  void awaitProgress();

  drivers::LinkLog log_;
  vm::EventLoop::TimeHold hold_;
  vm::Timer finishTimer_;
  std::function<Follower&()> owner_;
  std::map<std::uint64_t, OpenCommand> open_;  // commands, by their serials
  std::uint64_t serial_ = 0;
  drivers::OpenQuestions questions_;  // The other host times them, so their timers stay unset.
  std::vector<std::string> failed_;
  bool isFinishing_ = false;
  bool hasSaidItWaits_ = false;
  bool hasGivenUp_ = false;
};

// "was refused: …" or "may not have been carried out: …".
std::string explain(const Outcome& outcome);

}  // namespace tactus::host::nats
