#include "vm/periodic_hooks.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "vm/equality.hpp"
#include "vm/machine.hpp"
#include "vm/text/numbers.hpp"
#include "vm/text/strings.hpp"
#include "vm/unwind.hpp"

namespace tactus {
namespace {

Nanoseconds multipleAfter(Nanoseconds time, Nanoseconds period) {
  return later(time - (time % period), period);
}

// Two lists with equal contents are still two lists, each of which needs its own hook.
bool sameLocal(Value cell, Value otherCell) {
  const Value a = cell.list()[0];
  const Value b = otherCell.list()[0];
  return a.bits() == b.bits() || (a.isText() && equalValues(a, b));
}

}  // namespace

void PeriodicHooks::arm(const Function& body, Nanoseconds period, std::vector<Value> cells) {
  if (stopped_) return;
  const auto same = std::find_if(hooks_.begin(), hooks_.end(), [&](const Hook& hook) {
    return &hook.body == &body &&
           std::equal(cells.begin(), cells.end(), hook.cells.begin(), sameLocal);
  });
  if (same == hooks_.end() && hooks_.size() >= limits::hooks) {
    throw ScriptError(fmt::format("more hooks are armed than the limit of {}", limits::hooks),
                      "a hook stays armed; arm it once, outside the loop");
  }
  Timers& timers = machine_.loop().timers();
  Hook& hook = same != hooks_.end() ? *same : hooks_.emplace_back(body, timers);
  hook.cells = std::move(cells);
  if (std::exchange(hook.period, period) == period) return;
  if (hook.pass == 0) schedule(hook, multipleAfter(timers.now(), period));
}

// Urgent, so that a SLEEP of ten periods sees ten passes.
void PeriodicHooks::schedule(Hook& hook, Nanoseconds deadline) {
  hook.deadline = deadline;
  hook.timer.at(deadline, [this, &hook] { beginPass(hook); }, Timer::Rank::Urgent);
}

void PeriodicHooks::beginPass(Hook& hook) {
  Task& task = machine_.scheduler().start(
      hook.body, [this, &hook](const std::optional<Fault>& fault) { endPass(hook, fault); });
  hook.pass = task.id;
  for (std::size_t index = 0; index < hook.cells.size(); ++index) {
    task.registers[hook.body.captures[index].inner] = hook.cells[index];
  }
  Heap& heap = machine_.heap();
  try {
    task.registers[0] = heap.map({{"name", heap.text("EVERY")},
                                  {"value", Value(static_cast<double>(++hook.passes))},
                                  {"time", Value(toSeconds(hook.deadline))},
                                  {"overruns", Value(static_cast<double>(hook.overruns))}});
  } catch (const std::exception& error) {
    task.fault = Fault{.message = error.what(), .trace = {{&hook.body, hook.body.declaredAt}}};
  }
}

void PeriodicHooks::endPass(Hook& hook, const std::optional<Fault>& fault) {
  hook.pass = 0;
  if (fault && !fault->cancellation) {
    const Sources& sources = machine_.program().sources;
    Diagnostic diagnostic = toDiagnostic(*fault, sources);
    diagnostic.notes.push_back(
        {sources.place(hook.body.declaredAt), "in this hook, which stays armed"});
    machine_.reporter().report(std::move(diagnostic));
  }
  if (stopped_) return;
  // A pass that ends exactly on a deadline hasn't missed it.
  const Nanoseconds due = multipleAfter(hook.deadline, hook.period);
  const Nanoseconds now = machine_.loop().clock().now();
  const Nanoseconds next = now <= due ? due : multipleAfter(now - 1, hook.period);
  if (next > due && hook.overruns == 0) {
    warn(hook, fmt::format("overrun: a pass ended {} s after its deadline, but the period is {} s",
                           formatNumber(toSeconds(now - hook.deadline)),
                           formatNumber(toSeconds(hook.period))));
  }
  hook.overruns += (next - due) / hook.period;
  schedule(hook, next);
}

void PeriodicHooks::stop() {
  if (std::exchange(stopped_, true)) return;
  for (Hook& hook : hooks_) {
    hook.timer.cancel();
    machine_.scheduler().cancel(hook.pass);
    if (hook.overruns == 0) continue;
    warn(hook, fmt::format("this hook ran {} and had {}", counted(hook.passes, "time"),
                           counted(hook.overruns, "overrun")));
  }
}

void PeriodicHooks::warn(const Hook& hook, std::string message) {
  machine_.reporter().report({Severity::Warning,
                              machine_.program().sources.place(hook.body.declaredAt),
                              std::move(message)});
}

void PeriodicHooks::markRoots() const {
  for (const Hook& hook : hooks_) Heap::mark(hook.cells);
}

}  // namespace tactus
