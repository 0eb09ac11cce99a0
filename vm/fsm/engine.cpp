#include "vm/fsm/engine.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/text/strings.hpp"
#include "vm/fsm/hierarchy.hpp"
#include "vm/tasks/core.hpp"
#include "vm/tasks/unwind.hpp"
#include "vm/tasks/withdrawals.hpp"

namespace tactus::vm::fsm {
namespace {

constexpr int stepsInSlice = 4000;
// A device that answers within this time continues the chain of events that commanded it.
constexpr Nanoseconds promptAnswer = millisecond;

}  // namespace

Engine::Engine(Core& core)
    : core_(core),
      population_(core.program().machines()),
      watchdog_(population_, core.program().sources, core.reporter()),
      domains_(model().domains.size()),
      deadState_{.name = model().symbols.find("DEAD")} {}

const Clock& Engine::clock() const { return core_.loop().clock(); }

const Program& Engine::program() const { return core_.program(); }

void Engine::start(Observers observers) {
  observers_ = std::move(observers);
  lineage_ = newStimulus();
  for (Object& object : population_.objects()) {
    if (!object.introduced) introduce(object);
  }
}

void Engine::reexamine() {
  for (Object& object : population_.objects()) {
    if (!object.announced) continue;
    const auto& mirrors = object.peek().mirrors;
    const auto lags = [&object](const Object* mirror) {
      return !mirror->announced || mirror->cause.byState != object.state->name;
    };
    if (std::any_of(mirrors.begin(), mirrors.end(), lags))
      tellMirrors(object, {&object, object.state});
    examine(object, nullptr, nullptr);
  }
}

void Engine::introduce(Object& object) {
  object.introduced = true;
  if (object.isRemote) return;
  if (!object.type->associated) {
    announcements_.push({&object, object.state, {}, lineage_});
  } else if (object.isMirror) {
    if (object.peek().original == nullptr) kill(object, "what it mirrors isn't loaded");
  } else {
    observers_.appeared(object);
    if (object.proxy == nullptr) kill(object, "no device answers for it");
  }
}

bool Engine::idle() const {
  return stopped_ || (announcements_.empty() && fromOutside_.empty() && queues_.runList.empty() &&
                      resumptions_.empty() && changedSets_.empty());
}

bool Engine::runSlice() {
  if (idle()) return false;
  ++slices_;
  now_ = clock().now();
  examineChangedSets();
  for (int steps = 0; steps < stepsInSlice;) {
    if (step()) {
      ++steps;
    } else if (idle()) {
      break;
    } else {
      phase_ = static_cast<Phase>((static_cast<int>(phase_) + 1) % 4);
    }
  }
  if (idle()) rest();
  return true;
}

// False if the current phase has nothing left.
bool Engine::step() {
  switch (phase_) {
    case Phase::States:
      if (announcements_.empty()) return false;
      announce(announcements_.pop());
      return true;
    case Phase::Outside: {
      if (fromOutside_.empty()) return false;
      auto [target, command] = fromOutside_.pop();
      enqueue(*target, std::move(command));
      return true;
    }
    case Phase::Actions:
      if (queues_.runList.empty()) return false;
      takeTurn(*queues_.runList.pop());
      break;
    case Phase::Resumptions:
      if (resumptions_.empty()) return false;
      proceed(*resumptions_.pop());
      break;
  }
  if (!changedSets_.empty()) examineChangedSets();
  return true;
}

void Engine::rest() {
  phase_ = Phase::States;
  watchdog_.flush();
  if (locks_.takeSuspicion()) watchdog_.findDeadlocks(locks_);
}

void Engine::stop() {
  stopped_ = true;
  watchdog_.flush();
  const auto leave = [this](bool isMissed, Span at, std::string message) {
    if (isMissed) core_.noteFailure();
    core_.reporter().report({isMissed ? Severity::Error : Severity::Warning,
                             program().sources.place(at), std::move(message)});
  };
  for (const Object& object : population_.objects()) {
    if (object.activity && object.activity->cause.author.isCleanup) {
      leave(true, lastSpanOf(object.activity->task),
            fmt::format("the clean-up's action {} of {} hadn't finished when the run ended",
                        model().symbols[object.action], population_.nameOf(object)));
    }
    for (const Command* command = object.commands.first; command != nullptr;
         command = command->next) {
      if (command->hold != nullptr) continue;
      const Author& author = command->cause.author;
      leave(author.isCleanup || (author.isSomeone() && object.proxy != nullptr), command->cause.at,
            fmt::format("the command {} was still waiting for {} when the run ended",
                        model().symbols[command->cause.action], population_.nameOf(object)));
    }
  }
}

bool Engine::hasCleanup() {
  const auto& objects = population_.objects();
  for (std::size_t count = 0; count < objects.size(); ++count, ++lastCleanup_) {
    lastCleanup_ %= objects.size();
    if (objects[lastCleanup_].hasCleanup()) return true;
  }
  return false;
}

// What an action sends is part of that action, and stays.
bool Engine::withdraw(const Withdrawal& order) {
  std::vector<std::string> taken;
  const auto takes = [&](const Object& target, const Command& command) {
    const Cause& cause = command.cause;
    if (cause.by != nullptr || command.hold != nullptr || !order.takes(cause.author)) return false;
    taken.push_back(fmt::format("SEND({}, {})", quote(population_.nameOf(target)),
                                quote(model().symbols[cause.action])));
    return true;
  };
  for (Object& object : population_.objects()) {
    if (object.commands.empty()) continue;
    queues_.eraseIf(object, object.commands,
                    [&](const Command& one) { return takes(object, one); });
  }
  fromOutside_.eraseIf([&](const auto& entry) { return takes(*entry.first, entry.second); });
  reportWithdrawn(core_.reporter(), order, "the state machines", taken);
  return !taken.empty();
}

void Engine::markRoots() {
  Heap::mark(conditionTask_.registers);
  if (self_ != nullptr && self_->activity) Heap::mark(self_->activity->task.registers);
  for (const Object* object : paused_) Heap::mark(object->activity->task.registers);
}

void Engine::warn(Span at, std::string message, std::string hint) {
  core_.reporter().report(
      {Severity::Warning, core_.program().sources.place(at), std::move(message), std::move(hint)});
}

void Engine::submit(Object& target, const Cause& cause,
                    std::shared_ptr<const Arguments> arguments) {
  fromOutside_.push(
      {&target, {.cause = cause, .lineage = newStimulus(), .arguments = std::move(arguments)}});
}

void Engine::enqueue(Object& target, Command command) {
  if (!target.exists) return;
  if (target.queued >= limits::queuedCommands) {
    watchdog_.queueFull(target, command);
  } else {
    queues_.push(target, std::move(command));
  }
}

void Engine::report(Object& object, const State& state, const Cause& cause,
                    std::shared_ptr<const Arguments> values) {
  const bool answers = object.action != none && clock().now() - object.commandedAt < promptAnswer;
  object.reportedState = &state;
  announcements_.push(
      {&object, &state, cause, answers ? object.lineage.next() : newStimulus(), std::move(values)});
  if (object.proxy != nullptr) object.proxy->reported();
}

void Engine::kill(Object& object, std::string reason, Span at) {
  object.more().causeOfDeath = std::move(reason);
  report(object, object.type->states[object.type->deadState],
         {.kind = Cause::Kind::Death, .at = at});
}

void Engine::follow(Object& object, News news, std::shared_ptr<const Arguments> values) {
  if (news.state != nullptr) object.reportedState = nullptr;
  announcements_.push({&object,
                       news.state,
                       {.kind = Cause::Kind::Report},
                       newStimulus(),
                       std::move(values),
                       false,
                       news.busy,
                       news.answers});
}

void Engine::cutOff(Object& object, std::string reason) {
  const Class& type = *object.type;
  const State* dead = type.associated ? &type.states[type.deadState] : type.state(deadState_.name);
  object.more().causeOfDeath = std::move(reason);
  object.reportedState = nullptr;
  setStatus(object, Status::Error);
  announcements_.push(
      {&object, dead != nullptr ? dead : &deadState_, {.kind = Cause::Kind::Death}, newStimulus()});
}

void Engine::announce(Announcement news) {
  Object& object = *news.object;
  if (!object.exists) return;
  lineage_ = news.lineage;
  if (news.values) {
    for (const auto& [name, value] : *news.values) {
      const std::uint32_t index = indexOf(name, object.type->parameters);
      const auto converted =
          index == none ? std::nullopt : convert(value, object.type->parameters[index].type);
      if (converted) object.more().parameters[index] = *converted;
    }
  }
  if (news.answers) object.action = none;
  object.setBusy(news.staysBusy || object.action != none);
  if (news.state == nullptr) {
    news.state = object.state;
  } else if (news.state != object.state || !object.announced) {
    enter(object, news);
  } else if (news.reenters) {
    startTimers(object, now_);
  }
  if (object.hasWork()) queues_.runList.push(&object);
  if (object.extras && !object.extras->mirrors.empty() && !object.busy) tellMirrors(object, news);
  announcesCleanup_ = news.cause.author.isCleanup;
  examineAfter(object);
  announcesCleanup_ = false;
}

void Engine::enter(Object& object, const Announcement& news) {
  const State& previous = *object.state;
  object.setState(*news.state);
  object.cause = news.cause;
  object.since = now_;
  // A timer that ran out while the object was busy belonged to the state that it has left.
  if (!object.responses.empty())
    queues_.eraseIf(object, object.responses, [](const Command&) { return true; });
  if (!previous.timers.empty() || !news.state->timers.empty()) startTimers(object, now_);
  observers_.changed(object, previous);
  object.announced = true;
}

void Engine::tellMirrors(Object& object, const Announcement& news) {
  std::shared_ptr<Arguments> values;
  for (std::size_t index = 0; index < object.type->parameters.size(); ++index) {
    if (!values) values = std::make_shared<Arguments>();
    values->emplace_back(object.type->parameters[index].name, object.extras->parameters[index]);
  }
  for (Object* mirror : object.extras->mirrors) {
    if (mirror->isRemote) continue;
    const Class& type = *mirror->type;
    const State* state = type.state(news.state->name);
    const bool isDead =
        news.state == &deadState_ ||
        (object.type->associated && news.state == &object.type->states[object.type->deadState]);
    if (state == nullptr) state = &type.states[isDead ? type.deadState : type.undeclaredState];
    mirror->lastTrigger = &object;
    announcements_.push({mirror,
                         state,
                         {.kind = Cause::Kind::Report,
                          .byState = news.state->name,
                          .by = &object,
                          .author = news.cause.author},
                         lineage_.next(),
                         values});
  }
}

void Engine::changeSet(Set& set, Object& object, bool member, bool fromOutside) {
  const auto change = [&](Set& one) {
    if (!(member ? one.add(object) : one.remove(object))) return false;
    if (!member && !one.waitingHolds.empty()) locks_.memberLeft(one, object);
    if (!std::exchange(one.changed, true)) changedSets_.push_back(&one);
    return true;
  };
  if (fromOutside) lineage_ = newStimulus();
  if (!change(set)) return;
  watchdog_.progress();
  for (Set* whole : set.unions) change(*whole);
}

void Engine::create(const Class& type, const std::string& name) {
  if (population_.findObject(type.domain, name) != nullptr) return;
  introduce(population_.create(type, name));
  watchdog_.progress();
}

void Engine::destroy(Object& object) {
  // Its own action is still running, and finishes first.
  if (&object == self_) {
    doomed_.push_back(&object);
    return;
  }
  for (const Object::Membership& entry : std::vector(object.memberships)) {
    if (!entry.set->isUnion) changeSet(*entry.set, object, false, false);
  }
  locks_.objectGone(object);
  if (object.activity) {
    object.activity->timer.cancel();
    endActivity(object);
    paused_.erase(&object);
    resumptions_.eraseIf([&object](const Object* waiting) { return waiting == &object; });
  }
  for (Queue* queue : {&object.responses, &object.commands})
    queues_.eraseIf(object, *queue, [](const Command&) { return true; });
  announcements_.eraseIf([&object](const Announcement& news) { return news.object == &object; });
  observers_.destroyed(object);
  population_.retire(object);
}

}  // namespace tactus::vm::fsm
