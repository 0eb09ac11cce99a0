// The channel to an instrument or a device of another host.
#pragma once

#include <map>
#include <optional>

#include "drivers/channel/endpoint.hpp"
#include "drivers/channel/link_log.hpp"
#include "drivers/channel/open_questions.hpp"
#include "host/federation/units/follower.hpp"

namespace tactus::nats {

class RemoteNode final : public Endpoint {
 public:
  // `owner` is called only once the program runs.
  RemoteNode(LinkLog log, EventLoop& loop, std::function<Follower&()> owner)
      : log_(std::move(log)),
        hold_(loop),
        finishTimer_(loop.realTimers()),
        owner_(std::move(owner)),
        questions_(loop.realTimers()) {}

  void submit(QueuedCommand command) override;
  // Asks the other host to withdraw the commands, and so gives none. Each is reported once that
  // host has answered.
  std::vector<QueuedCommand> withdraw(const Withdrawal& order) override;
  void ask(QuestionId id, Question question) override;
  void abandon(QuestionId id) override { questions_.close(id); }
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
    QueuedCommand command;
    std::int64_t request = 0;
    std::optional<Withdrawal> withdrawal;
  };

  void hear(std::uint64_t serial, const Outcome& outcome);
  void awaitProgress();

  LinkLog log_;
  EventLoop::TimeHold hold_;
  Timer finishTimer_;
  std::function<Follower&()> owner_;
  std::map<std::uint64_t, OpenCommand> open_;  // commands, by their serials
  std::uint64_t serial_ = 0;
  OpenQuestions questions_;  // The other host times them, so their timers stay unset.
  std::vector<std::string> failed_;
  bool isFinishing_ = false;
  bool hasSaidItWaits_ = false;
  bool hasGivenUp_ = false;
};

// "was refused: …" or "may not have been carried out: …".
std::string explain(const Outcome& outcome);

}  // namespace tactus::nats
