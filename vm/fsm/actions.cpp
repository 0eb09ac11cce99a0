// An object's turn: it takes one entry off its queues, and runs or forwards the action.
#include <fmt/core.h>

#include <memory>

#include "vm/fsm/engine.hpp"
#include "vm/fsm/hierarchy.hpp"
#include "vm/fsm/values.hpp"
#include "vm/tasks/core.hpp"
#include "vm/tasks/unwind.hpp"

namespace tactus::vm::fsm {
namespace {

const Action* actionFor(const Object& object, const Cause& cause) {
  const Action* action = object.state->action(cause.action);
  // Hardware in an unknown state needs its clean-up all the more.
  if (!cause.author.isCleanup || object.proxy == nullptr || !object.proxy->isInDoubt())
    return action;
  for (const State& state : object.type->states) {
    if (action == nullptr) action = state.action(cause.action);
  }
  return action;
}

// A parent has rules for a dead child, but a script that has sent a command counts on it.
bool isLostOnDeadDevice(const Object& object, const Cause& cause) {
  return object.proxy != nullptr && object.cause.kind == Cause::Kind::Death &&
         cause.by == nullptr && cause.author.kind == Author::Kind::Sequence;
}

}  // namespace

void Engine::takeTurn(Object& object) {
  if (object.busy || object.locks > 0 || !object.hasWork()) return;
  const Command command = queues_.pop(object);
  if (command.hold != nullptr) {
    locks_.grant(*command.hold, object);
    return;
  }
  lineage_ = command.lineage;
  // Its host knows best what it accepts. A mirror goes by its own declaration, unless it is dead.
  const bool isCopy = !object.isMirror || object.cause.kind == Cause::Kind::Death;
  if (object.isRemote && isCopy) {
    object.action = command.cause.action;
    object.setBusy(true);
    remote_->command(object, command.cause, command.arguments ? *command.arguments : Arguments());
    return;
  }
  const Action* action =
      command.response != nullptr ? command.response : actionFor(object, command.cause);
  if (command.response == nullptr) object.lastTrigger = command.cause.by;
  if (action == nullptr) watchdog_.dropped(object, command);
  if (action == nullptr && isLostOnDeadDevice(object, command.cause)) core_.noteFailure();
  if (action == nullptr || !watchdog_.mayAct(object, command)) {
    drop(object, command);
    return;
  }
  object.action = action->name;
  if (object.type->associated) {
    forward(object, *action, command);
  } else {
    begin(object, *action, command);
  }
}

void Engine::drop(Object& object, const Command& command) {
  if (object.hasWork()) queues_.runList.push(&object);
  // In SMI++ the mirror that forwarded it would now wait for ever.
  Object* sender = command.cause.by;
  if (command.response == nullptr && sender != nullptr && sender->peek().original == &object) {
    announcements_.push({sender, sender->state, sender->cause, lineage_.next()});
  }
}

void Engine::send(Object& target, Symbol action, const std::shared_ptr<const Arguments>& arguments,
                  Span at) {
  const Symbol client = self_->activity->cause.client;
  if (target.extras && refusesParent(target, client)) {
    warn(at, fmt::format("the command {} from {} was refused: {} is taken by {}",
                         model().symbols[action], population_.nameOf(*self_),
                         population_.nameOf(target), clients_[target.extras->owner]));
    return;
  }
  enqueue(target, {.cause = {.kind = Cause::Kind::Command,
                             .action = action,
                             .client = client,
                             .at = at,
                             .by = self_,
                             .author = self_->activity->cause.author},
                   .lineage = lineage_.next(),
                   .arguments = arguments});
}

// Arguments match by name, defaults fill the gaps, and the action runs whatever is missing.
std::vector<Datum> Engine::bind(const Object& object, const Action& action,
                                const Command& command) {
  static const Arguments nothing;
  const Arguments& given = command.arguments ? *command.arguments : nothing;
  std::vector<Datum> values;
  for (const Parameter& parameter : action.parameters) {
    const auto argument = std::find_if(given.begin(), given.end(), [&](const auto& entry) {
      return entry.first == parameter.name;
    });
    const auto value =
        argument != given.end() ? convert(argument->second, parameter.type) : parameter.initial;
    values.push_back(value.value_or(parameter.fallback()));
    if (value) continue;
    warn(command.cause.at,
         fmt::format("the action {} of {} got {} for its {} parameter {}, and uses {}",
                     model().symbols[action.name], population_.nameOf(object),
                     argument == given.end() ? "nothing" : show(argument->second),
                     nameOf(parameter.type), model().symbols[parameter.name], show(values.back())));
  }
  return values;
}

void Engine::forward(Object& object, const Action& action, const Command& command) {
  object.setBusy(true);
  object.commandedAt = now_;
  std::vector<Datum> values = bind(object, action, command);
  if (object.proxy != nullptr) {
    object.proxy->forward(action, std::move(values), command.cause.author);
    return;
  }
  auto arguments = std::make_shared<Arguments>();
  for (std::size_t index = 0; index < values.size(); ++index)
    arguments->emplace_back(action.parameters[index].name, std::move(values[index]));
  if (object.isRemote) return remote_->command(object, command.cause, *arguments);
  Object* original = object.peek().original;
  std::string refusal;
  if (original != nullptr) {
    refusal = admitFromDomain(*this, *original, action.name, command.cause.client,
                              model().domains[object.type->domain].name);
  } else if (object.cause.kind == Cause::Kind::Death) {
    refusal = fmt::format("{} is dead: {}", population_.nameOf(object), object.peek().causeOfDeath);
  } else {
    return;  // a script reports for it
  }
  if (!refusal.empty()) {
    warn(command.cause.at,
         fmt::format("the command {} was refused: {}", model().symbols[action.name], refusal));
    announcements_.push({&object, object.state, object.cause, lineage_.next()});
    return;
  }
  Cause cause = command.cause;
  cause.by = &object;
  fromOutside_.push(
      {original, {.cause = cause, .lineage = lineage_.next(), .arguments = std::move(arguments)}});
}

void Engine::begin(Object& object, const Action& action, const Command& command) {
  object.activity = spareActivity_ ? std::move(spareActivity_)
                                   : std::make_unique<Activity>(core_.loop().timers());
  Activity& activity = *object.activity;
  activity.cause = command.cause;
  activity.endState = nullptr;
  prepare(activity.task, action.function);
  if (!action.parameters.empty()) {
    const std::vector<Datum> values = bind(object, action, command);
    for (std::size_t index = 0; index < values.size(); ++index)
      activity.task.registers[index] = toValue(core_.heap(), values[index]);
  }
  proceed(object);
}

// An object counts as busy only once its action has paused or ended, which is why an `if` on the
// object itself can pass.
void Engine::proceed(Object& object) {
  if (!object.activity) return;
  Activity& activity = *object.activity;
  if (object.busy) {
    lineage_ = object.lineage;
    paused_.erase(&object);
  }
  activity.pause = Activity::Pause::None;
  const bool ended = !execute(object, activity.task) || activity.pause == Activity::Pause::None;
  object.setBusy(true);
  if (!ended) {
    paused_.insert(&object);
    return;
  }
  const bool reenters = activity.cause.kind == Cause::Kind::Timer && activity.endState != nullptr;
  announcements_.push({&object,
                       activity.endState != nullptr ? activity.endState : object.state,
                       activity.cause,
                       lineage_,
                       {},
                       reenters});
  endActivity(object);
  while (!doomed_.empty()) {
    Object& doomed = *doomed_.back();
    doomed_.pop_back();
    if (doomed.exists) destroy(doomed);
  }
}

void Engine::endActivity(Object& object) {
  Activity& activity = *object.activity;
  for (const auto& hold : activity.holds) locks_.release(*hold);
  activity.holds.clear();
  spareActivity_ = std::move(object.activity);
}

void Engine::sleep(Nanoseconds duration) {
  self_->activity->pause = Activity::Pause::Sleep;
  wakeAt(*self_, later(now_, duration), duration > 0);
}

void Engine::wakeAt(Object& object, Nanoseconds time, bool isNewStimulus) {
  object.activity->timer.at(
      time,
      [this, &object, isNewStimulus] {
        if (isNewStimulus) {
          object.lineage = newStimulus();
          object.laps = 0;
        }
        resumptions_.push(&object);
      },
      Timer::Rank::Urgent);
}

void Engine::prepare(Task& task, std::uint32_t function) {
  const Function& code = core_.program().functions[function];
  task.registers.assign(code.registerCount, Value());
  task.frames.clear();
  task.frames.push_back({&code, code.code.data(), 0});
}

// Runs until the task ends or pauses. An error is reported, and ends it.
bool Engine::execute(Object& object, Task& task) {
  self_ = &object;
  bool succeeded = true;
  try {
    // SML has no loops, and an action is never interrupted.
    Fuel fuel = limits::actionFuel;
    if (core_.interpret(task, fuel) == Stop::OutOfFuel)
      throw ScriptError("this action makes too many calls");
  } catch (const std::exception& error) {
    const auto* known = dynamic_cast<const ScriptError*>(&error);
    Fault fault = faultIn(task, known != nullptr ? *known : ScriptError(error.what()));
    fault.message = fmt::format("{}: {}", population_.nameOf(object), fault.message);
    core_.report(fault);
    succeeded = false;
  }
  self_ = nullptr;
  return succeeded;
}

}  // namespace tactus::vm::fsm
