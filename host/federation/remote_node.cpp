#include "host/federation/remote_node.hpp"

#include <fmt/core.h>

#include <array>

#include "base/text/strings.hpp"
#include "vm/tasks/withdrawals.hpp"

namespace tactus::host::nats {

using Kind = Outcome::Kind;

std::string explain(const Outcome& outcome) {
  if (outcome.kind == Kind::Lost) return "may not have been carried out: " + outcome.text;
  return (outcome.kind == Kind::Dropped ? "was dropped: " : "wasn't carried out: ") + outcome.text;
}

void RemoteNode::submit(drivers::QueuedCommand command) {
  reportDelivery(Delivery::Beginning);
  log_.log(drivers::Traffic::Sent, command.text);
  reportDelivery(Delivery::Written);
  const std::uint64_t serial = ++serial_;
  Fields fields = {"send", fmt::format(":{}:{}", log_.node, command.text)};
  open_[serial] = {std::move(command)};
  const std::int64_t request = owner_().request(
      std::move(fields), [this, serial](const Outcome& outcome) { hear(serial, outcome); });
  if (const auto still = open_.find(serial); still != open_.end()) still->second.request = request;
}

void RemoteNode::hear(std::uint64_t serial, const Outcome& outcome) {
  if (outcome.kind == Kind::Pending) {
    // A device there is at work on it, and a clean-up is worth the wait.
    const drivers::QueuedCommand& command = open_.at(serial).command;
    if (!isFinishing_ || !command.envelope.author.isCleanup) return;
    if (!std::exchange(hasSaidItWaits_, true))
      log_.say(Severity::Note, fmt::format("waiting for {} to finish", excerpt(command.text)),
               "Ctrl-C twice stops at once");
    return awaitProgress();
  }
  const OpenCommand open = std::move(open_.extract(serial).mapped());
  const std::string& text = open.command.text;
  if (outcome.kind != Kind::Done && outcome.kind != Kind::Lost && open.withdrawal) {
    vm::reportWithdrawn(log_.reporter, *open.withdrawal, log_.node,
                        {fmt::format(":{}:{}", log_.node, text)});
  } else if (outcome.kind != Kind::Done) {
    log_.say(Severity::Error, fmt::format("{} {}", excerpt(text), explain(outcome)));
  }
  const bool wasAborted = open.withdrawal && open.withdrawal->severity != Severity::Error;
  if (outcome.kind != Kind::Done && !wasAborted && failed_.size() < mostQueued)
    failed_.push_back(text);
  open.command.envelope.end(outcome.kind == Kind::Done ? "" : explain(outcome));
  if (isFinishing_) awaitProgress();
  offerRoom();
}

std::vector<drivers::QueuedCommand> RemoteNode::withdraw(const vm::Withdrawal& order) {
  for (auto& [serial, open] : open_) {
    if (order.isForPause || open.withdrawal || !order.takes(open.command.envelope.author)) continue;
    open.withdrawal = order;
    owner_().withdraw(open.request);
  }
  return {};
}

void RemoteNode::finish() {
  isFinishing_ = true;
  awaitProgress();
}

// Without progress, the open commands are withdrawn. They would otherwise go out on the other host
// after this run has ended, with nobody watching.
void RemoteNode::awaitProgress() {
  finishTimer_.after(deliveryPatience, [this] {
    withdraw({[](const vm::Author&) { return true; }, "the run has ended", Severity::Error});
    finishTimer_.after(second, [this] { hasGivenUp_ = true; });
  });
}

std::vector<std::string> RemoteNode::undelivered() const {
  std::vector<std::string> commands;
  commands.reserve(open_.size());
  for (const auto& [serial, open] : open_) commands.push_back(open.command.text);
  return commands;
}

void RemoteNode::ask(drivers::QuestionId id, drivers::Question question) {
  log_.log(drivers::Traffic::Sent, question.text);
  const drivers::Question& asked = questions_.add(id, std::move(question)).question;
  hold_.set(true);
  owner_().request(
      {"ask", fmt::format(":{}:{}", log_.node, asked.text), std::to_string(asked.timeout),
       asked.wantsBlock ? "block" : ""},
      [this, id, owner = &owner_()](const Outcome& outcome) {
        const std::optional<drivers::Question> awaited = questions_.close(id);
        hold_.set(!questions_.empty());
        log_.log(outcome.kind == Kind::Done ? drivers::Traffic::Answer : drivers::Traffic::Event,
                 outcome.text);
        const bool isUnusable =
            outcome.kind == Kind::Refused && owner->life() == Follower::Life::Alive;
        drivers::Answer answer{
            isUnusable ? drivers::Answer::Kind::Unusable : drivers::Answer::Kind::Missing,
            outcome.text};
        if (outcome.kind == Kind::Done) answer.kind = drivers::Answer::Kind::Reply;
        if (awaited) awaited->onAnswer(answer);
      });
}

std::string RemoteNode::whyFull() const {
  return open_.size() < mostQueued
             ? ""
             : fmt::format("its queue has reached its limit of {} commands", mostQueued);
}

drivers::Endpoint::State RemoteNode::state() const {
  constexpr std::array states = {State::Idle, State::Up, State::Down};
  return states.at(static_cast<std::size_t>(owner_().life()));
}

std::string RemoteNode::problem() const {
  return state() == State::Down ? owner_().causeOfDeath()
                                : "its host still has them waiting, and may send them later";
}

}  // namespace tactus::host::nats
