#include "drivers/nats/remote_node.hpp"

#include <fmt/core.h>

#include <array>

#include "vm/text/strings.hpp"

namespace tactus::nats {

using Kind = Outcome::Kind;

std::string explain(const Outcome& outcome) {
  if (outcome.kind == Kind::Lost) return "may not have been carried out: " + outcome.text;
  return (outcome.kind == Kind::Dropped ? "was dropped: " : "wasn't carried out: ") + outcome.text;
}

void RemoteNode::send(std::string command) {
  tell(Delivery::Beginning);
  voice_.log(Traffic::Sent, command);
  tell(Delivery::Written);
  ++open_;
  owner_().request({"send", fmt::format(":{}:{}", voice_.node, command)},
                   [this, command](const Outcome& outcome) {
                     --open_;
                     if (outcome.kind != Kind::Done) {
                       voice_.say(Severity::Error,
                                  fmt::format("{} {}", excerpt(command), explain(outcome)));
                       if (undelivered_.size() < mostQueued) undelivered_.push_back(command);
                       problem_ = outcome.text;
                     }
                     offerRoom();
                   });
}

void RemoteNode::ask(std::uint64_t id, Question question) {
  voice_.log(Traffic::Sent, question.text);
  const std::uint64_t serial = questions_[id] = ++serial_;
  hold_.set(true);
  owner_().request(
      {"ask", fmt::format(":{}:{}", voice_.node, question.text), std::to_string(question.timeout),
       question.wantsBlock ? "block" : ""},
      [this, id, serial, onAnswer = std::move(question.onAnswer),
       owner = &owner_()](const Outcome& outcome) {
        const bool isWanted = questions_.contains(id) && questions_[id] == serial;
        if (isWanted) questions_.erase(id);
        hold_.set(!questions_.empty());
        voice_.log(outcome.kind == Kind::Done ? Traffic::Answer : Traffic::Event, outcome.text);
        const bool isUnusable =
            outcome.kind == Kind::Refused && owner->life() == Follower::Life::Alive;
        Answer answer{isUnusable ? Answer::Kind::Unusable : Answer::Kind::Missing, outcome.text};
        if (outcome.kind == Kind::Done) answer.kind = Answer::Kind::Reply;
        if (isWanted) onAnswer(answer);
      });
}

std::string RemoteNode::whyFull() const {
  return open_ < mostQueued
             ? ""
             : fmt::format("its queue has reached its limit of {} commands", mostQueued);
}

Endpoint::State RemoteNode::state() const {
  constexpr std::array states = {State::Idle, State::Up, State::Down};
  return states.at(static_cast<std::size_t>(owner_().life()));
}

std::string RemoteNode::problem() const {
  return state() == State::Down ? owner_().causeOfDeath() : problem_;
}

}  // namespace tactus::nats
