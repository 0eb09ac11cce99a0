#include "host/federation/units/executor.hpp"

#include <fmt/core.h>

#include <array>
#include <utility>

#include "drivers/nodes/nodes.hpp"
#include "vm/devices/devices.hpp"
#include "vm/fsm/hierarchy.hpp"
#include "vm/fsm/machines.hpp"
#include "vm/tasks/core.hpp"
#include "vm/tasks/withdrawals.hpp"

namespace tactus::host::nats {
namespace {

using Kind = Outcome::Kind;

enum RequestField : std::uint8_t {
  Number,
  Ticket,
  Verb,
  Target,
  Client,
  Detail,
  Domain,
  Arguments
};
// Of `ask`.
constexpr std::size_t timeoutField = Client;
constexpr std::size_t blockField = Detail;

constexpr Nanoseconds longestSettling = second;
constexpr Nanoseconds forgetAfter = 60 * second;

}  // namespace

Executor::Executor(Messenger& messenger, vm::Core& core, drivers::Nodes& nodes,
                   Publisher& publisher, std::string unit)
    : messenger_(messenger),
      core_(core),
      nodes_(nodes),
      publisher_(publisher),
      unit_(std::move(unit)) {
  messenger.subscribe("to", unit_, [this](const Message& message) { receive(message); });
}

void Executor::receive(const Message& message) {
  const Fields& head = message.head;
  if (head.at(0) == "hello") return publisher_.sendHeartbeat();
  if (head.at(0) == "whole") return publisher_.wantWhole();
  // Requests for an earlier owner are ignored, since that owner may have carried them out.
  if (!publisher_.isActive() || head.at(2) != messenger_.process) return;
  Sender& sender = senders_[head[1]];
  sender.heardAt = messenger_.now();
  const std::int64_t oldest = wholeAt(head, 3);
  sender.last = std::max(sender.last, oldest - 1);
  sender.results.erase(sender.results.begin(), sender.results.lower_bound(oldest));
  sender.unanswered.erase(sender.unanswered.begin(), sender.unanswered.lower_bound(oldest));
  withdrawMarked(message, sender);
  for (const Fields& request : message.items) {
    const std::int64_t number = wholeAt(request, Number);
    if (number > sender.last + 1) break;
    if (number == sender.last + 1) {
      Result& result = sender.results[++sender.last];
      result.isNew = true;
      try {
        carryOut(head[1], request, result);
      } catch (const std::exception& error) {
        result = {{Kind::Refused, error.what()}};
      }
    }
    if (sender.results.contains(number)) sender.unanswered.insert(number);
  }
  hasUnanswered_ = true;
}

void Executor::withdrawMarked(const Message& message, Sender& sender) {
  for (const Fields& request : message.items) {
    const auto known = sender.results.find(wholeAt(request, Number));
    if (request.at(Verb) != "withdraw" || known == sender.results.end()) continue;
    const std::uint32_t author = std::exchange(known->second.author, 0);
    if (author != 0 && known->second.outcome.kind == Kind::Pending)
      core_.withdrawals().aborted({author, vm::Author::Kind::OtherHost},
                                  "the host that sent it asks for that");
  }
}

void Executor::conclude(const std::string& sender, std::int64_t number, Outcome outcome) {
  const auto found = senders_.find(sender);
  if (found == senders_.end() || !found->second.results.contains(number)) return;
  found->second.results[number].outcome = std::move(outcome);
  found->second.unanswered.insert(number);
  hasUnanswered_ = true;
}

void Executor::carryOut(const std::string& sender, const Fields& request, Result& result) {
  if (wholeAt(request, Ticket) < messenger_.now() - silence)
    throw ScriptError("it has expired on its way");
  const std::string& verb = request.at(Verb);
  if (verb == "withdraw") throw ScriptError("it was withdrawn");
  if (verb == "send" || verb == "ask") return toInstrument(sender, request, result);
  vm::fsm::Engine& engine = vm::fsm::engineOf(core_);
  vm::fsm::Object* object = publisher_.find(request.at(Target));
  const vm::fsm::Object* owned = object != nullptr && verb == "mode" ? object->parent : object;
  if (owned == nullptr || owned->isRemote)
    throw ScriptError(fmt::format("the host {} doesn't have that object", messenger_.host));
  const vm::fsm::Symbol client = engine.clients().intern(request.at(Client));
  result.outcome.kind = Kind::Done;
  if (verb == "command") result.outcome = command(*object, request);
  if (verb == "mode")
    vm::fsm::setMode(engine, *object, choiceAt<vm::fsm::Mode>(request, Detail, vm::fsm::modeNames),
                     client);
  if (verb == "take") vm::fsm::take(engine, *object, client);
  if (verb == "release") vm::fsm::release(engine, *object, client);
  result.object = request[Target];
  result.settlingSince = messenger_.now();
}

Outcome Executor::command(vm::fsm::Object& object, const Fields& request) {
  vm::fsm::Engine& engine = vm::fsm::engineOf(core_);
  const vm::fsm::Symbols& symbols = engine.model().symbols;
  const vm::fsm::Symbol action = symbols.find(request.at(Detail));
  const vm::fsm::Symbol client =
      request[Client].empty() ? vm::fsm::none : engine.clients().intern(request[Client]);
  if (action == vm::fsm::none ||
      (engine.idle() && !isOccupied(object) && object.state->action(action) == nullptr))
    return {Kind::Dropped,
            fmt::format("its state {} has no such action", symbols[object.state->name])};
  std::string refusal;
  if (!request.at(Domain).empty()) {
    refusal = vm::fsm::admitFromDomain(engine, object, action, client, request[Domain]);
  } else if (client != vm::fsm::none) {
    refusal = vm::fsm::admit(engine, object, action, client);
  }
  if (!refusal.empty()) return {Kind::Refused, refusal};
  engine.submit(object, {.kind = vm::fsm::Cause::Kind::Command, .action = action, .client = client},
                argumentsIn(request, Arguments, symbols));
  return {};
}

void Executor::toInstrument(const std::string& sender, const Fields& request, Result& result) {
  const drivers::Nodes::Routed routed = nodes_.route(request.at(Target), core_.part<vm::Devices>());
  if (const std::string why = routed.channel.whyFull(); !why.empty()) throw ScriptError(why);
  const std::int64_t number = wholeAt(request, Number);
  if (request[Verb] == "send") {
    static std::uint32_t lastAuthor = 0;
    result.author = ++lastAuthor;
    if (core_.part<vm::Devices>().find(routed.node) != nullptr)
      result.outcome.text = "a device has it";
    const auto onEnd = [this, sender, number](const std::string& failure) {
      conclude(sender, number, {failure.empty() ? Kind::Done : Kind::Refused, failure});
    };
    routed.channel.submit(
        {std::string(routed.message),
         {.author = {result.author, vm::Author::Kind::OtherHost}, .onEnd = onEnd}});
    return;
  }
  const auto onAnswer = [this, sender, number](const drivers::Answer& answer) {
    constexpr std::array kinds = {Kind::Done, Kind::Missing, Kind::Refused};
    Outcome outcome{kinds.at(static_cast<std::size_t>(answer.kind)), answer.text};
    std::string line;
    appendLine(line, {&answer.text, 1});
    if (const std::string why = messenger_.whyTooLong(line); !why.empty())
      outcome = {Kind::Refused, "the reply is " + why};
    conclude(sender, number, std::move(outcome));
  };
  routed.channel.ask(drivers::newQuestionId(),
                     {.text = std::string(routed.message),
                      .timeout = std::max<Nanoseconds>(wholeAt(request, timeoutField), 0),
                      .wantsBlock = !request.at(blockField).empty(),
                      .onAnswer = onAnswer});
}

Fields Executor::replyOf(std::int64_t number, const Result& result) {
  const vm::fsm::Object* object = result.object.empty() ? nullptr : publisher_.find(result.object);
  if (object != nullptr) publisher_.review(*object);
  return {std::to_string(number),
          std::string(Outcome::names.at(static_cast<std::size_t>(result.outcome.kind))),
          object != nullptr && isOccupied(*object) ? "busy" : "", result.outcome.text};
}

void Executor::answer(const std::function<bool(Nanoseconds)>& hasSettled) {
  if (!std::exchange(hasUnanswered_, false)) return;
  for (auto& [name, sender] : senders_) {
    std::string items;
    const auto send = [&, &name = name] {
      publisher_.flush();
      messenger_.publish("replies", name,
                         headOf({unit_, messenger_.process, std::to_string(publisher_.number())}) +
                             std::exchange(items, {}));
    };
    std::erase_if(sender.unanswered, [&, &sender = sender](std::int64_t number) {
      Result& result = sender.results.at(number);
      if (messenger_.now() - result.settlingSince < longestSettling &&
          result.settlingSince != never && !hasSettled(result.settlingSince))
        return false;
      // Only a request that comes again needs to hear that it is still being worked on.
      if (std::exchange(result.isNew, false) && result.outcome.kind == Kind::Pending) return true;
      std::string line;
      appendLine(line, replyOf(number, result));
      if (messenger_.isFull(items, line)) send();
      items += line;
      return true;
    });
    if (!items.empty()) send();
    hasUnanswered_ = hasUnanswered_ || !sender.unanswered.empty();
  }
}

// A sender can be forgotten once all the requests that it could repeat have expired.
void Executor::forgetIdleSenders() {
  std::erase_if(senders_, [this](const auto& entry) {
    return messenger_.now() - entry.second.heardAt > forgetAfter;
  });
}

}  // namespace tactus::host::nats
