#include "drivers/stand_in/stand_in.hpp"

namespace tactus::drivers {

void StandIn::submit(QueuedCommand command) {
  reportDelivery(Delivery::Beginning);
  log_.log(Traffic::Sent, command.text);
  obey(command.text);
  reportDelivery(Delivery::Written);
  command.envelope.end({});
}

void StandIn::ask(QuestionId id, Question question) {
  log_.log(Traffic::Sent, question.text);
  Response response = respond(question);
  if (response.delay > question.timeout)
    response = {{Answer::Kind::Missing, "timeout"}, question.timeout};
  OpenQuestion& open = questions_.add(id, std::move(question));
  const auto deliver = [this, id, answer = std::move(response.answer)] {
    log_.log(answer.kind == Answer::Kind::Reply ? Traffic::Answer : Traffic::Event, answer.text);
    questions_.close(id)->onAnswer(answer);
  };
  if (response.delay == 0) return deliver();
  open.timer.after(response.delay, deliver);
}

void StandIn::abandon(QuestionId id) { questions_.close(id); }

}  // namespace tactus::drivers
