#include "vm/state_hooks.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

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
    if (!machine_.engine().population().matches(object, watch.pattern)) continue;
    if (watch.waiting.size() < limits::objects) {
      watch.waiting.push({&object, object.state->name, previous.name, object.since});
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
  if (stopped_ || watch.waiting.empty()) return;
  const auto makeEvent = [this, change = watch.waiting.pop()] {
    Heap& heap = machine_.heap();
    const fsm::Population& population = machine_.engine().population();
    const fsm::Symbols& symbols = population.model().symbols;
    return heap.map({{"name", heap.text(population.nameOf(*change.object))},
                     {"value", heap.text(symbols[change.state])},
                     {"previous", heap.text(symbols[change.previous])},
                     {"time", Value(toSeconds(change.time))}});
  };
  watch.hook.beginPass(machine_, makeEvent, [this, &watch] { beginPass(watch); });
}

void StateHooks::stop() {
  stopped_ = true;
  for (const Watch& watch : watches_) machine_.scheduler().cancel(watch.hook.pass);
}

void StateHooks::markRoots() const {
  for (const Watch& watch : watches_) Heap::mark(watch.hook.cells);
}

}  // namespace tactus
