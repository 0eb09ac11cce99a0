#include "vm/hooks/event_hooks.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/text/strings.hpp"
#include "vm/bytecode/archive.hpp"
#include "vm/fsm/engine.hpp"
#include "vm/fsm/machines.hpp"
#include "vm/tasks/core.hpp"

namespace tactus::vm {

void EventHooks::arm(Topic topic, Hook hook, std::string_view pattern) {
  hook.isCleanup = topic == Topic::RunEnd;
  Watch watch{topic, std::move(hook), toUpper(pattern)};
  const auto isSame = [&watch](const auto& armed) {
    return armed.second.pattern == watch.pattern && armed.second.hook.isSameAs(watch.hook);
  };
  if (stopped_ || std::any_of(watches_.begin(), watches_.end(), isSame)) return;
  checkHookCount(watches_.size());
  if (topic == Topic::State) checkObjects(watch, pattern);
  watches_.emplace(++lastId_, std::move(watch));
  ++revision_;
}

void EventHooks::checkObjects(const Watch& watch, std::string_view pattern) const {
  fsm::Population& population = fsm::engineOf(core_).population();
  if (population.model().createsObjects) return;
  const auto& objects = population.objects();
  if (pattern.find('*') == std::string_view::npos) {
    population.named(pattern);
  } else if (std::none_of(objects.begin(), objects.end(), [&](const auto& object) {
               return population.matches(object, watch.pattern);
             })) {
    watch.hook.warn(
        core_, fmt::format("no object matches {}, so this hook will never run", excerpt(pattern)));
  }
}

std::vector<EventHooks::Id> EventHooks::matching(Topic topic, std::string_view name) const {
  std::vector<Id> ids;
  for (const auto& [id, watch] : watches_) {
    if (watch.topic == topic && matchesPattern(name, watch.pattern)) ids.push_back(id);
  }
  return ids;
}

const Hook* EventHooks::hook(Id id) const {
  const auto found = watches_.find(id);
  return found == watches_.end() || found->second.hook.disarmed ? nullptr : &found->second.hook;
}

void EventHooks::stateChanged(const fsm::Object& object, const fsm::State& previous) {
  const fsm::Population& population = fsm::engineOf(core_).population();
  const fsm::Symbols& symbols = population.model().symbols;
  for (const auto& [id, watch] : watches_) {
    if (watch.topic != Topic::State || !population.matches(object, watch.pattern)) continue;
    post(id, [&, &heap = core_.heap()] {
      return heap.map({{"name", heap.text(population.nameOf(object))},
                       {"value", heap.text(symbols[object.state->name])},
                       {"previous", heap.text(symbols[previous.name])},
                       {"time", Value(toSeconds(object.since))}});
    });
  }
}

TaskId EventHooks::post(Id id, const std::function<Value()>& makeEvent) {
  if (stopped_ || hook(id) == nullptr) return 0;
  Watch& watch = watches_.at(id);
  try {
    if (watch.waiting.size() >= limits::objects)
      throw ScriptError(
          fmt::format("it is {} changes behind, which is the limit", limits::objects));
    watch.waiting.push_back(makeEvent());
  } catch (const ScriptError& error) {
    if (!std::exchange(watch.overflowed, true))
      watch.hook.warn(core_, fmt::format("this hook misses changes: {}", error.what()));
  }
  if (watch.hook.pass == 0) beginPass(id);
  return watch.hook.pass;
}

void EventHooks::beginPass(Id id) {
  Watch& watch = watches_.at(id);
  watch.overflowed = watch.overflowed && !watch.waiting.empty();
  if (watch.hook.disarmed) {
    watches_.erase(id);
    return;
  }
  if (stopped_ || watch.waiting.empty()) return;
  const Value event = watch.waiting.front();
  watch.waiting.pop_front();
  watch.hook.beginPass(core_, [event] { return event; }, [this, id] { beginPass(id); });
}

void EventHooks::disarmIf(const HookFilter& unwanted) {
  for (auto& [id, watch] : watches_) {
    if (!unwanted(core_.program().functions[watch.hook.body], watch.hook.armedBy)) continue;
    watch.hook.disarmed = true;
    core_.scheduler().cancel(watch.hook.pass);
  }
  std::erase_if(watches_, [](const auto& one) {
    return one.second.hook.disarmed && one.second.hook.pass == 0;
  });
  ++revision_;
}

void EventHooks::setPattern(std::uint32_t body, std::string_view pattern) {
  for (auto& [id, watch] : watches_) {
    if (watch.hook.body == body) watch.pattern = toUpper(pattern);
  }
  ++revision_;
}

void EventHooks::archive(Archive& archive) {
  archive(stopped_, lastId_);
  std::vector<Id> ids;
  ids.reserve(watches_.size());
  for (const auto& [id, watch] : watches_) ids.push_back(id);
  archive(ids);
  for (const Id id : ids) {
    Watch& watch = watches_[id];
    archive(watch.topic, watch.hook, watch.pattern, watch.waiting);
    if (!archive.isReading()) continue;
    watch.hook.isCleanup = watch.topic == Topic::RunEnd;
    watch.hook.followPass(core_, [this, id] { beginPass(id); });
    ++revision_;
  }
}

void EventHooks::stop() {
  stopped_ = true;
  for (const auto& [id, watch] : watches_) core_.scheduler().cancel(watch.hook.pass);
}

void EventHooks::markRoots() const {
  for (const auto& [id, watch] : watches_) {
    Heap::mark(watch.hook.cells);
    for (const Value event : watch.waiting) Heap::mark(event);
  }
}

}  // namespace tactus::vm
