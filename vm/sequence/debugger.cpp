#include "vm/sequence/debugger.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text/strings.hpp"
#include "base/text/suggest.hpp"
#include "vm/sequence/sequencer.hpp"
#include "vm/tasks/core.hpp"
#include "vm/values/display.hpp"

namespace tactus::vm {
namespace {

std::optional<std::size_t> localNamed(const Frame& frame, const std::string& name) {
  const auto& locals = frame.function->locals;
  for (std::size_t index = locals.size(); index-- > 0;) {
    if (locals[index].name == name) return index;
  }
  return std::nullopt;
}

std::string shown(Value value) {
  if (value.isUnset()) return "unset";
  return value.isText() ? quote(value.text().view()) : display(value);
}

}  // namespace

Value& localOf(Task& task, const Frame& frame, std::size_t index) {
  Value& stored = task.registers[frame.base + index];
  // Until its first line, a function hasn't made its cells.
  const bool inCell = frame.function->locals[index].shared && frame.nextPosition() > 0;
  return inCell ? stored.list()[0] : stored;
}

void Debugger::addBreakpoint(LineId line) {
  breakpoints_.insert(line);
  sequencer_.reconsider();
}

bool Debugger::removeBreakpoint(LineId line) { return breakpoints_.erase(line) > 0; }

void Debugger::watch(const std::string& variable) {
  Watch watch{variable};
  if (const Task* task = focus(); task != nullptr && localNamed(task->frames.back(), variable)) {
    watch.task = task->id;
    watch.depth = task->frames.size();
  }
  Suggester suggester(variable);
  const auto& statics = core_.program().statics;
  for (std::uint32_t index = 0; watch.task == 0 && index < statics.size(); ++index) {
    if (statics[index].kind != Static::Kind::Global) continue;
    if (statics[index].text == variable) watch.global = index;
    suggester.consider(statics[index].text);
  }
  if (watch.task == 0 && !watch.global)
    throw ScriptError(fmt::format("there is no variable {}", variable), suggester.hint());
  watch.seen = *valueOf(watch);
  unwatch(variable);
  watches_.push_back(std::move(watch));
  sequencer_.reconsider();
}

bool Debugger::unwatch(const std::string& variable) {
  return std::erase_if(watches_, [&](const Watch& watch) { return watch.name == variable; }) > 0;
}

std::vector<std::string> Debugger::watched() const {
  std::vector<std::string> names;
  names.reserve(watches_.size());
  for (const Watch& watch : watches_) names.push_back(watch.name);
  return names;
}

// Gives nothing for a local whose call has ended.
std::optional<std::string> Debugger::valueOf(const Watch& watch) const {
  if (watch.global) return shown(core_.statics()[*watch.global]);
  Task* task = core_.scheduler().find(watch.task);
  if (task == nullptr || task->frames.size() < watch.depth) return std::nullopt;
  const Frame& frame = task->frames[watch.depth - 1];
  const auto index = localNamed(frame, watch.name);
  return index ? std::optional(shown(localOf(*task, frame, *index))) : std::nullopt;
}

std::string Debugger::changes() {
  std::vector<std::string> found;
  for (auto watch = watches_.begin(); watch != watches_.end();) {
    const std::optional<std::string> now = valueOf(*watch);
    if (now && *now != watch->seen) {
      found.push_back(fmt::format("{} changed from {} to {}", watch->name, abbreviate(watch->seen),
                                  abbreviate(*now)));
      watch->seen = *now;
    }
    watch = now ? watch + 1 : watches_.erase(watch);
  }
  return join(found, ", ");
}

Task* Debugger::focus() const {
  Task* task = core_.scheduler().find(focus_);
  return task != nullptr && task->stopped ? task : sequencer_.task();
}

void Debugger::step(bool over) {
  Task* task = focus();
  if (task == nullptr) throw ScriptError("there is nothing to step through");
  task->mayPass = task->wait.kind == Wait::Kind::Held;
  if (task->role == Task::Role::Sequence) sequencer_.resume();
  task->stopped = false;
  step_ = {task->id, over ? task->frames.size() : SIZE_MAX};
  sequencer_.reconsider();
}

void Debugger::releaseAll() {
  step_.reset();
  if (!std::exchange(anyStopped_, false)) return;
  core_.scheduler().forEachTask([](Task& task) { task.stopped = false; });
}

bool Debugger::isActive() const {
  return !breakpoints_.empty() || !watches_.empty() || step_ || anyStopped_;
}

bool Debugger::stops(Task& task, const Instruction& line) {
  // A statement at the prompt has no lines of its own, and an interlock must never stand still.
  if (task.stopped || line.a == 0 || task.role == Task::Role::Interlock) return false;
  if (task.role == Task::Role::Sequence && sequencer_.isPaused()) return false;
  std::string reason = watches_.empty() ? "" : changes();
  // A step out of a branch or a hook ends at the next line of whatever runs then.
  const bool stepped =
      step_ && (step_->task == task.id ? task.frames.size() <= step_->deepest
                                       : core_.scheduler().find(step_->task) == nullptr);
  if (reason.empty() && !task.mayPass && breakpoints_.contains(line.a)) reason = "a breakpoint";
  if (reason.empty() && (task.mayPass || !stepped)) return false;
  reason_ = std::move(reason);
  step_.reset();
  focus_ = task.id;
  task.stopped = task.mayPass = anyStopped_ = true;
  return true;
}

}  // namespace tactus::vm
