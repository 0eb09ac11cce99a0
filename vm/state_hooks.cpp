#include "vm/state_hooks.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "vm/archive.hpp"
#include "vm/fsm/engine.hpp"
#include "vm/machine.hpp"
#include "vm/text/strings.hpp"

namespace tactus {

void StateHooks::arm(Hook hook, std::string_view pattern) {
  fsm::Population& population = machine_.engine().population();
  Watch watch{std::move(hook), toUpper(pattern)};
  const auto isSame = [&watch](const Watch& armed) {
    return armed.pattern == watch.pattern && armed.hook.isSameAs(watch.hook);
  };
  if (stopped_ || std::any_of(watches_.begin(), watches_.end(), isSame)) return;
  checkHookCount(watches_.size());
  if (!population.model().createsObjects) {
    const auto& objects = population.objects();
    if (pattern.find('*') == std::string_view::npos) {
      population.named(pattern);
    } else if (std::none_of(objects.begin(), objects.end(), [&](const auto& object) {
                 return population.matches(object, watch.pattern);
               })) {
      watch.hook.warn(machine_, fmt::format("no object matches {}, so this hook will never run",
                                            excerpt(pattern)));
    }
  }
  watches_.push_back(std::move(watch));
}

void StateHooks::changed(const fsm::Object& object, const fsm::State& previous) {
  if (stopped_) return;
  for (Watch& watch : watches_) {
    const fsm::Population& population = machine_.engine().population();
    if (watch.hook.disarmed || !population.matches(object, watch.pattern)) continue;
    const fsm::Symbols& symbols = population.model().symbols;
    if (watch.waiting.size() < limits::objects) {
      watch.waiting.push_back({population.nameOf(object), symbols[object.state->name],
                               symbols[previous.name], object.since});
    } else if (!std::exchange(watch.overflowed, true)) {
      watch.hook.warn(
          machine_,
          fmt::format("this hook is {} changes behind, which is the limit, and misses further ones",
                      limits::objects));
    }
    if (watch.hook.pass == 0) beginPass(watch);
  }
}

void StateHooks::beginPass(Watch& watch) {
  watch.overflowed = watch.overflowed && !watch.waiting.empty();
  if (watch.hook.disarmed) {
    watches_.remove_if([&watch](const Watch& one) { return &one == &watch; });
    return;
  }
  if (stopped_ || watch.waiting.empty()) return;
  const auto makeEvent = [&heap = machine_.heap(), change = std::move(watch.waiting.front())] {
    return heap.map({{"name", heap.text(change.object)},
                     {"value", heap.text(change.state)},
                     {"previous", heap.text(change.previous)},
                     {"time", Value(toSeconds(change.time))}});
  };
  watch.waiting.pop_front();
  watch.hook.beginPass(machine_, makeEvent, [this, &watch] { beginPass(watch); });
}

void StateHooks::disarmIf(const HookFilter& unwanted) {
  for (Watch& watch : watches_) {
    if (!unwanted(machine_.program().functions[watch.hook.body], watch.hook.armedBy)) continue;
    watch.hook.disarmed = true;
    machine_.scheduler().cancel(watch.hook.pass);
  }
  watches_.remove_if([](const Watch& one) { return one.hook.disarmed && one.hook.pass == 0; });
}

void StateHooks::setPattern(std::uint32_t body, std::string_view pattern) {
  for (Watch& watch : watches_) {
    if (watch.hook.body == body) watch.pattern = toUpper(pattern);
  }
}

void StateHooks::archive(Archive& archive) {
  archive(stopped_);
  watches_.resize(archive.count(watches_.size()));
  for (Watch& watch : watches_) {
    archive(watch.hook, watch.pattern);
    watch.waiting.resize(archive.count(watch.waiting.size()));
    for (Change& change : watch.waiting)
      archive(change.object, change.state, change.previous, change.time);
    if (archive.isReading()) watch.hook.followPass(machine_, [this, &watch] { beginPass(watch); });
  }
}

void StateHooks::stop() {
  stopped_ = true;
  for (const Watch& watch : watches_) machine_.scheduler().cancel(watch.hook.pass);
}

void StateHooks::markRoots() const {
  for (const Watch& watch : watches_) Heap::mark(watch.hook.cells);
}

}  // namespace tactus
