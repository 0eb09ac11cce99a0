#include "vm/sequence/interlocks.hpp"

#include <algorithm>
#include <utility>

#include "vm/bytecode/archive.hpp"
#include "vm/hooks/hook.hpp"
#include "vm/sequence/sequencer.hpp"
#include "vm/tasks/site.hpp"
#include "vm/values/display.hpp"

namespace tactus::vm {

void Interlocks::arm(const Hook& hook) {
  const auto same = std::find_if(watches_.begin(), watches_.end(),
                                 [&hook](const Watch& watch) { return watch.body == hook.body; });
  Scheduler& scheduler = core_.scheduler();
  if (same == watches_.end()) checkHookCount(watches_.size());
  // An interlock that is reached again goes on with the locals of that moment.
  Task* task = same != watches_.end() ? scheduler.find(same->task) : nullptr;
  if (task == nullptr) {
    task = &scheduler.start(core_.program().functions[hook.body], Task::Role::Interlock, {});
    task->registers[0] = Value(0.0);
    watches_.push_back({hook.body, task->id, hook.armedBy});
  }
  hook.shareCells(core_.heap(), *task);
  sequencer_.reconsider();
}

void Interlocks::disarm(std::size_t index) {
  core_.scheduler().cancel(watches_[index].task);
  watches_.erase(watches_.begin() + static_cast<std::ptrdiff_t>(index));
  sequencer_.reconsider();
}

void Interlocks::tested(const Site& site) {
  Task& task = site.task();
  const auto watch = std::find_if(watches_.begin(), watches_.end(),
                                  [&task](const Watch& one) { return one.task == task.id; });
  const Instruction& code = site.instruction();
  task.frames.back().next = &task.frames.back().function->code[code.a];
  if (watch == watches_.end()) return;

  // What can't be tested isn't known to be safe, so an error holds too.
  Value& result = site[code.b];
  const std::string failure = result.isMap() ? display(result.map().get("message")) : "";
  result = Value::truth(result.number() != 0);
  const bool changed = watch->engaged != (result.number() != 0);
  announce(*watch, result.number() != 0, failure);
  if (std::exchange(watch->freshAs, watch->testBegan) != watch->testBegan || changed)
    sequencer_.reconsider();

  watch->testBegan = requests_;
  const Sensed sensed = std::exchange(task.sensed, Sensed::Nothing);
  if (watch->freshAs < requests_) return;
  const Nanoseconds now = core_.loop().clock().now();
  core_.scheduler().suspend(
      task, {.kind = Wait::Kind::Condition,
             .deadline = sensed == Sensed::Nothing ? never : multipleAfter(now, pollPeriod),
             .watching = sensed != Sensed::Outside});
}

void Interlocks::announce(Watch& watch, bool engaged, const std::string& failure) {
  const auto say = [&](Severity severity, std::string message) {
    const Program& program = core_.program();
    core_.reporter().report({severity,
                             program.sources.place(program.functions[watch.body].declaredAt),
                             std::move(message)});
  };
  const bool changed = std::exchange(watch.engaged, engaged) != engaged;
  if (std::exchange(watch.failure, failure) != failure && !failure.empty()) {
    say(Severity::Error, "the sequence is held, because this can't be tested: " + failure);
  } else if (changed && engaged) {
    say(Severity::Warning, "this interlock holds the sequence");
  } else if (changed) {
    say(Severity::Note, "this interlock has let go");
  }
}

bool Interlocks::admits(Task& task, bool acts) {
  if (engaged()) {
    task.clearance = 0;
    return false;
  }
  if (!acts) return true;
  if (task.clearance == 0) task.clearance = ++requests_;
  bool fresh = true;
  for (Watch& watch : watches_) {
    if (watch.freshAs >= task.clearance) continue;
    fresh = false;
    if (core_.scheduler().wakeIf(watch.task, Wait::Kind::Condition)) watch.testBegan = requests_;
  }
  if (fresh) task.clearance = 0;
  return fresh;
}

std::optional<Span> Interlocks::engaged() const {
  for (const Watch& watch : watches_) {
    if (watch.engaged) return core_.program().functions[watch.body].declaredAt;
  }
  return std::nullopt;
}

void Interlocks::archive(Archive& archive) {
  watches_.resize(archive.count(watches_.size()));
  for (Watch& watch : watches_) archive(watch.body, watch.task, watch.armedBy, watch.engaged);
}

}  // namespace tactus::vm
