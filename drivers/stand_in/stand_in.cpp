#include "drivers/stand_in/stand_in.hpp"

namespace tactus {

void StandIn::submit(QueuedCommand command) {
  tell(Delivery::Beginning);
  log_.log(Traffic::Sent, command.text);
  obey(command.text);
  tell(Delivery::Written);
  command.envelope.end({});
}

void StandIn::ask(std::uint64_t id, Question question) {
  log_.log(Traffic::Sent, question.text);
  Response response = respond(question);
  if (response.delay > question.timeout)
    response = {{Answer::Kind::Missing, "timeout"}, question.timeout};
  const auto deliver = [this, id, answer = std::move(response.answer),
                        onAnswer = std::move(question.onAnswer)] {
    log_.log(answer.kind == Answer::Kind::Reply ? Traffic::Answer : Traffic::Event, answer.text);
    pending_.erase(id);
    onAnswer(answer);
  };
  response.delay == 0
      ? deliver()
      : pending_.try_emplace(id, timers_).first->second.after(response.delay, deliver);
}

void StandIn::abandon(std::uint64_t id) { pending_.erase(id); }

}  // namespace tactus
