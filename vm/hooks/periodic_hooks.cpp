#include "vm/hooks/periodic_hooks.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"
#include "vm/bytecode/archive.hpp"
#include "vm/tasks/core.hpp"

namespace tactus::vm {

void PeriodicHooks::arm(Hook hook, Nanoseconds period) {
  if (stopped_) return;
  const auto same = std::find_if(hooks_.begin(), hooks_.end(), [&hook](const Periodic& armed) {
    return armed.hook.isSameAs(hook);
  });
  if (same == hooks_.end()) checkHookCount(hooks_.size());
  Timers& timers = core_.loop().timers();
  Periodic& periodic = same != hooks_.end() ? *same : hooks_.emplace_back(hook, timers);
  periodic.hook.cells = std::move(hook.cells);
  setPeriod(periodic, period);
}

void PeriodicHooks::setPeriod(std::uint32_t body, Nanoseconds period) {
  for (Periodic& periodic : hooks_) {
    if (periodic.hook.body == body) setPeriod(periodic, period);
  }
}

void PeriodicHooks::setPeriod(Periodic& periodic, Nanoseconds period) {
  if (std::exchange(periodic.period, period) == period || periodic.hook.pass != 0) return;
  schedule(periodic, multipleAfter(core_.loop().clock().now(), period));
}

void PeriodicHooks::disarmIf(const HookFilter& unwanted) {
  for (Periodic& periodic : hooks_) {
    Hook& hook = periodic.hook;
    if (!unwanted(core_.program().functions[hook.body], hook.armedBy)) continue;
    hook.disarmed = true;
    core_.scheduler().cancel(hook.pass);
  }
  hooks_.remove_if([](const Periodic& one) { return one.hook.disarmed && one.hook.pass == 0; });
}

// The timer is urgent, so that a SLEEP of ten periods sees ten passes.
void PeriodicHooks::schedule(Periodic& periodic, Nanoseconds deadline) {
  periodic.deadline = deadline;
  periodic.timer.at(deadline, [this, &periodic] { beginPass(periodic); }, Timer::Rank::Urgent);
}

void PeriodicHooks::beginPass(Periodic& periodic) {
  const auto makeEvent = [&heap = core_.heap(), &periodic] {
    return heap.map({{"name", heap.text("EVERY")},
                     {"value", Value(static_cast<double>(++periodic.passes))},
                     {"time", Value(toSeconds(periodic.deadline))},
                     {"overruns", Value(static_cast<double>(periodic.overruns))}});
  };
  periodic.hook.beginPass(core_, makeEvent, [this, &periodic] { endPass(periodic); });
}

void PeriodicHooks::endPass(Periodic& periodic) {
  if (stopped_) return;
  if (periodic.hook.disarmed) {
    hooks_.remove_if([&periodic](const Periodic& one) { return &one == &periodic; });
    return;
  }
  const Nanoseconds now = core_.loop().clock().now();
  const Nanoseconds next = nextDeadline(periodic.deadline, now, periodic.period);
  const Nanoseconds skipped =
      (next - multipleAfter(periodic.deadline, periodic.period)) / periodic.period;
  if (skipped > 0 && periodic.overruns == 0) {
    periodic.hook.warn(
        core_, fmt::format("overrun: a pass ended {} s after its deadline, but the period is {} s",
                           formatNumber(toSeconds(now - periodic.deadline)),
                           formatNumber(toSeconds(periodic.period))));
  }
  periodic.overruns += skipped;
  schedule(periodic, next);
}

void PeriodicHooks::stop() {
  if (std::exchange(stopped_, true)) return;
  for (Periodic& periodic : hooks_) {
    periodic.timer.cancel();
    core_.scheduler().cancel(periodic.hook.pass);
    if (periodic.overruns == 0) continue;
    periodic.hook.warn(core_,
                       fmt::format("this hook ran {} and had {}", counted(periodic.passes, "time"),
                                   counted(periodic.overruns, "overrun")));
  }
}

void PeriodicHooks::archive(Archive& archive) {
  archive(stopped_);
  for (std::size_t count = archive.count(hooks_.size()); hooks_.size() < count;)
    hooks_.emplace_back(Hook(), core_.loop().timers());
  for (Periodic& periodic : hooks_) {
    archive(periodic.hook, periodic.period, periodic.deadline, periodic.passes, periodic.overruns);
    if (!archive.isReading()) continue;
    periodic.hook.followPass(core_, [this, &periodic] { endPass(periodic); });
    if (periodic.hook.pass == 0 && !stopped_) schedule(periodic, periodic.deadline);
  }
}

void PeriodicHooks::markRoots() const {
  for (const Periodic& periodic : hooks_) Heap::mark(periodic.hook.cells);
}

}  // namespace tactus::vm
