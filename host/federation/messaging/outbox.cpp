#include "host/federation/messaging/outbox.hpp"

#include <algorithm>
#include <utility>

namespace tactus::host::nats {

std::int64_t Outbox::add(Fields request, Callback callback) {
  std::string line;
  appendLine(line, request);
  if (const std::string why = messenger_.whyTooLong(line); !why.empty()) {
    callback({Outcome::Kind::Refused, "it is " + why});
    return 0;
  }
  request.insert(request.begin(), {std::to_string(++last_), ""});
  open_.emplace(last_, Request{std::move(request), std::move(callback)});
  return last_;
}

void Outbox::withdraw(std::int64_t number) {
  const auto found = open_.find(number);
  if (found == open_.end()) return;
  found->second.fields.at(2) = "withdraw";
  lastSent_ = std::min(lastSent_, number - 1);
}

void Outbox::send(Requests::iterator first, const NewsHead& latest) {
  const std::string head = headOf(
      {"requests", messenger_.process, latest.process, std::to_string(open_.begin()->first)});
  std::string items;
  for (auto next = first; next != open_.end(); ++next) {
    Request& request = next->second;
    if (std::exchange(request.sentAt, messenger_.now()) == never) {
      request.fields[1] = std::to_string(latest.ticket);
      request.heardAt = request.sentAt;
    }
    std::string line;
    appendLine(line, request.fields);
    if (messenger_.isFull(items, line))
      messenger_.publish("to", unit_, head + std::exchange(items, {}));
    items += line;
  }
  if (!items.empty()) messenger_.publish("to", unit_, head + items);
  lastSent_ = last_;
}

void Outbox::flush(const NewsHead& latest) {
  if (open_.upper_bound(lastSent_) != open_.end()) send(open_.upper_bound(lastSent_), latest);
}

void Outbox::repeat(const NewsHead& latest) {
  if (open_.empty() || open_.begin()->second.sentAt > messenger_.now() - (heartbeat / 2)) return;
  if (messenger_.now() - open_.begin()->second.heardAt > silence + heartbeat)
    return giveUp("its host doesn't answer");
  send(open_.begin(), latest);
}

void Outbox::take(const Fields& reply) {
  const auto found = open_.find(wholeAt(reply, 0));
  const Outcome outcome{choiceAt<Outcome::Kind>(reply, 1, Outcome::names), reply.at(3),
                        !reply.at(2).empty()};
  if (found == open_.end()) return;
  found->second.heardAt = messenger_.now();
  if (outcome.kind != Outcome::Kind::Pending) open_.extract(found).mapped().callback(outcome);
  if (outcome.kind == Outcome::Kind::Pending && !outcome.text.empty())
    found->second.callback(outcome);
}

void Outbox::giveUp(const std::string& why) {
  for (const auto& [number, request] : std::exchange(open_, {}))
    request.callback({request.sentAt == never ? Outcome::Kind::Refused : Outcome::Kind::Lost, why});
}

}  // namespace tactus::host::nats
