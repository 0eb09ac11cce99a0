#include "vm/interpreter/task_operations.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <tuple>
#include <utility>

#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"
#include "vm/hooks/event_hooks.hpp"
#include "vm/hooks/periodic_hooks.hpp"
#include "vm/interpreter/interpreter.hpp"
#include "vm/sequence/sequencer.hpp"
#include "vm/tasks/migration.hpp"

namespace tactus::vm {
namespace {

// A register holds a time as whole microseconds, which a double keeps exact for 285 years.
Value storedTime(Nanoseconds time) {
  const Nanoseconds microseconds = time / microsecond;
  return Value(static_cast<double>(microseconds));
}
Nanoseconds loadedTime(Value stored) {
  return static_cast<Nanoseconds>(stored.number()) * microsecond;
}

Nanoseconds timeoutOf(const Site& site, Slot state) {
  const Slot slot = registerAfter(state, WaitTimeout);
  return site[slot].number() == HUGE_VAL ? never : site.duration(slot, "TIMEOUT");
}

void startWait(const Site& site) {
  const Slot state = site.instruction().a;
  // Checked now, so that a bad duration is reported before the condition has any effect.
  std::ignore = site.duration(registerAfter(state, WaitStable), "STABLE");
  timeoutOf(site, state);
  site[registerAfter(state, WaitBegan)] = storedTime(site.loop().clock().now());
  site[registerAfter(state, WaitTrueSince)] = Value();
  site.task().sensed = Sensed::Nothing;
}

[[noreturn]] void failWait(const Site& site, Nanoseconds timeout, bool holds) {
  const std::string_view condition = site.program().sources.text(site.span());
  throw ScriptError(fmt::format("timeout: WAIT UNTIL {} was {} after {} s", abbreviate(condition),
                                holds ? "true, but not yet stable," : "still false",
                                formatNumber(toSeconds(timeout))));
}

void checkWait(const Site& site) {
  const Instruction& code = site.instruction();
  Task& task = site.task();
  const Nanoseconds now = site.loop().clock().now();
  const bool holds = site[code.c].number() != 0;
  Value& trueSince = site[registerAfter(code.b, WaitTrueSince)];
  // Nobody knows what the condition did while the process was down.
  if (!holds || trueSince.isUnset() || loadedTime(trueSince) < site.core().resumedAt())
    trueSince = holds ? storedTime(now) : Value();

  const Nanoseconds stable = site.duration(registerAfter(code.b, WaitStable), "STABLE");
  const Nanoseconds stableAt = holds ? later(loadedTime(trueSince), stable) : never;
  const Sensed sensed = std::exchange(task.sensed, Sensed::Outside);
  if (now >= stableAt) {
    task.retesting = false;
    return;
  }
  const Nanoseconds began = loadedTime(site[registerAfter(code.b, WaitBegan)]);
  const Nanoseconds timeout = timeoutOf(site, code.b);
  if (now >= later(began, timeout)) failWait(site, timeout, holds);

  const Nanoseconds nextPoll =
      sensed == Sensed::Nothing ? never : later(now - ((now - began) % pollPeriod), pollPeriod);
  task.sensed = Sensed::Nothing;
  task.frames.back().next = &task.frames.back().function->code[code.a];
  // An instrument is asked at the polling rate, however often other tasks run.
  site.scheduler().suspend(task, {.kind = Wait::Kind::Condition,
                                  .deadline = std::min({stableAt, later(began, timeout), nextPoll}),
                                  .watching = sensed != Sensed::Outside,
                                  .endsBy = timeout == never ? stableAt : later(began, timeout)});
}

Hook hookAt(const Site& site) {
  Hook hook{.body = site.instruction().c, .armedBy = site.task().role};
  const Function& body = site.program().functions[hook.body];
  for (const Capture capture : body.captures) {
    hook.names.push_back(body.locals[capture.inner].name);
    hook.cells.push_back(capturedCell(site.heap(), site.task(), body, capture));
  }
  return hook;
}

void armEvery(PeriodicHooks& hooks, const Site& site) {
  const Slot operand = site.instruction().a;
  const Nanoseconds period = site.duration(operand, "EVERY");
  if (period < PeriodicHooks::shortestPeriod)
    site.refuse("EVERY needs a period of at least 1us", operand);
  hooks.arm(hookAt(site), period);
}

void armOn(EventHooks& hooks, const Site& site) {
  const Instruction& code = site.instruction();
  if (!site[code.a].isText())
    site.refuse(fmt::format("ON {} needs a name", topicNames[code.b]), code.a);
  hooks.arm(static_cast<Topic>(code.b), hookAt(site), site[code.a].text().view());
}

}  // namespace

void executeOnTask(Interpreter& interpreter, const Site& site) {
  const Instruction& code = site.instruction();
  Task& task = site.task();
  Scheduler& scheduler = site.scheduler();
  switch (code.op) {
    case Op::EndFinally:
      if (site[code.a].number() != Handler::unwinding) break;
      task.fault = std::move(task.parkedFaults.back());
      task.parkedFaults.pop_back();
      break;
    case Op::Spawn:
      scheduler.startBranch(task, site.program().functions[code.c]);
      break;
    case Op::Join:
      if (!task.branches.empty()) scheduler.suspend(task, {.kind = Wait::Kind::Branches});
      break;
    case Op::ArmEvery:
      armEvery(interpreter.periodicHooks(), site);
      break;
    case Op::ArmOn:
      armOn(interpreter.eventHooks(), site);
      break;
    case Op::ArmHold:
      interpreter.sequencer().interlocks().arm(hookAt(site));
      break;
    case Op::Guard:
      interpreter.sequencer().interlocks().tested(site);
      break;
    case Op::Line:
      interpreter.sequencer().atLine(site);
      break;
    case Op::Await:
      interpreter.sequencer().await(site);
      break;
    case Op::WaitStart:
      startWait(site);
      break;
    default:
      checkWait(site);
  }
}

}  // namespace tactus::vm
