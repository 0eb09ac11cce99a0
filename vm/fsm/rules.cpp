// When rules are looked at, and which of them fires.
#include <memory>
#include <utility>

#include "vm/fsm/engine.hpp"
#include "vm/tasks/core.hpp"

namespace tactus::vm::fsm {
namespace {

// A rule that holds as soon as a state is entered may be catching up with an object that changed
// meanwhile. If none did, the object sets itself off.
Object* triggerOnEntry(Object& watcher) {
  Object* other = watcher.lastTrigger;
  const bool keepsPace = other != nullptr && other->lineage.stimulus == watcher.lineage.stimulus &&
                         other->lineage.depth + 2 > watcher.lineage.depth;
  return keepsPace ? other : &watcher;
}

}  // namespace

void Engine::examineAfter(Object& announcer) {
  if (!announcer.state->rules.empty()) examine(announcer, nullptr, nullptr);
  const auto notify = [&](const std::vector<Object*>& watchers) {
    for (Object* watcher : watchers) examine(*watcher, &announcer, nullptr);
  };
  if (announcer.extras) notify(announcer.extras->watchers);
  for (const Object::Membership& entry : announcer.memberships) notify(entry.set->watchers);
  notify(population_.universalWatchers());
}

void Engine::examineChangedSets() {
  for (Set* set : std::exchange(changedSets_, {})) {
    set->changed = false;
    for (Object* watcher : set->watchers) examine(*watcher, nullptr, set);
    for (Object* watcher : population_.universalWatchers()) examine(*watcher, nullptr, set);
  }
}

// With neither an announcer nor a set, all rules are examined. Otherwise it is those that depend on
// it, and those that a stay_in_state has just stopped masking.
void Engine::examine(Object& watcher, Object* announcer, const Set* changed) {
  if (watcher.isRemote) return;
  if (watcher.busy) {
    if (announcer != nullptr && announcer->laps > 0) watcher.lastTrigger = announcer;
    if (!watcher.activity || watcher.activity->pause != Activity::Pause::Condition) return;
    watcher.activity->pause = Activity::Pause::None;
    watcher.lineage = lineage_.next();
    resumptions_.push(&watcher);
    return;
  }
  if (!watcher.responses.empty()) return;

  const Viewpoint view(population_, watcher);
  const std::vector<Rule>& rules = watcher.state->rules;
  const bool all = announcer == nullptr && changed == nullptr;
  const std::uint32_t wasMasking = std::exchange(watcher.maskingRule, none);
  for (std::uint32_t index = 0; index < rules.size(); ++index) {
    const Rule& rule = rules[index];
    if (view.isUndecided(rule.tests)) continue;
    const bool due = all || !rule.response || index > wasMasking ||
                     (announcer != nullptr ? view.dependsOn(rule.tests, *announcer)
                                           : view.mentions(rule.tests, *changed));
    if (!due || !holds(watcher, rule)) continue;
    if (!rule.response) {
      watcher.maskingRule = index;
      return;
    }
    Object* witness = view.witness(rule.tests, announcer);
    watcher.lastTrigger = announcer != nullptr ? announcer : triggerOnEntry(watcher);
    queues_.push(watcher, {.cause = {.kind = Cause::Kind::Rule,
                                     .action = rule.response->name,
                                     .byState = witness != nullptr ? witness->state->name : none,
                                     .at = rule.span,
                                     .by = witness,
                                     .author = {.isCleanup = announcesCleanup_}},
                           .lineage = lineage_.next(),
                           .response = &*rule.response});
    return;
  }
}

bool Engine::holds(Object& watcher, const Rule& rule) {
  prepare(conditionTask_, rule.condition);
  return execute(watcher, conditionTask_) && conditionTask_.registers[0].number() == 1;
}

void Engine::startTimers(Object& object, Nanoseconds from) {
  object.more().timersBegan = from;
  auto& timers = object.more().timers;
  timers.clear();
  for (const Rule& rule : object.state->timers) {
    timers.push_back(std::make_unique<Timer>(core_.loop().timers()));
    // The timer is urgent, so that a SLEEP of the same length sees the rule's effect.
    timers.back()->at(
        later(from, rule.delay),
        [this, &object, &rule] {
          if (timersStopped_ || object.isRemote) return;
          object.lastTrigger = nullptr;
          queues_.push(object, {.cause = {.kind = Cause::Kind::Timer,
                                          .action = rule.response->name,
                                          .at = rule.span},
                                .lineage = newStimulus(),
                                .response = &*rule.response});
        },
        Timer::Rank::Urgent);
  }
}

}  // namespace tactus::vm::fsm
