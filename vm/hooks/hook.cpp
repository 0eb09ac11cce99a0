#include "vm/hooks/hook.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "vm/bytecode/archive.hpp"
#include "vm/tasks/core.hpp"
#include "vm/tasks/unwind.hpp"
#include "vm/tasks/withdrawals.hpp"
#include "vm/values/equality.hpp"

namespace tactus::vm {

bool Hook::isSameAs(const Hook& other) const {
  // Two lists with equal contents are still two lists, each of which needs its own hook.
  const auto sameLocal = [](Value cell, Value otherCell) {
    const Value a = cell.list()[0];
    const Value b = otherCell.list()[0];
    return a.bits() == b.bits() || (a.isText() && equalValues(a, b));
  };
  return body == other.body && !disarmed && names == other.names &&
         std::equal(cells.begin(), cells.end(), other.cells.begin(), sameLocal);
}

Task& Hook::start(Core& core, const std::function<Value()>& makeEvent) const {
  const auto fill = [&](Task& fresh) {
    shareCells(core.heap(), fresh);
    fresh.registers[0] = makeEvent();
  };
  Task& task = core.scheduler().startReaction(core.program().functions[body], std::cref(fill));
  if (armedBy == Task::Role::Sequence) task.author = core.withdrawals().sequence();
  task.author.via = Author::Via::Hook;
  task.author.isCleanup = isCleanup;
  return task;
}

void Hook::beginPass(Core& core, const std::function<Value()>& makeEvent,
                     std::function<void()> onEnd) {
  pass = start(core, makeEvent).id;
  followPass(core, std::move(onEnd));
}

void Hook::followPass(Core& core, std::function<void()> onEnd) {
  core.scheduler().whenEnded(pass, [this, &core, onEnd = std::move(onEnd)](const Task& ended) {
    pass = 0;
    reportFailedPass(core, body, ended);
    onEnd();
  });
}

void reportFailedPass(Core& core, std::uint32_t body, const Task& ended) {
  if (!ended.failed()) return;
  const Program& program = core.program();
  Diagnostic diagnostic = toDiagnostic(*ended.fault, program.sources);
  diagnostic.notes.push_back({program.sources.place(program.functions[body].declaredAt),
                              "in this hook, which stays armed"});
  core.reporter().report(std::move(diagnostic));
}

void Hook::shareCells(Heap& heap, Task& task) const {
  const Function& function = *task.frames.front().function;
  for (const Capture capture : function.captures) {
    const auto name = std::find(names.begin(), names.end(), function.locals[capture.inner].name);
    task.registers[capture.inner] =
        name == names.end() ? heap.list({Value()}) : cells[name - names.begin()];
  }
}

void Hook::warn(Core& core, std::string message) const {
  const Program& program = core.program();
  core.reporter().report({Severity::Warning,
                          program.sources.place(program.functions[body].declaredAt),
                          std::move(message)});
}

void archiveItem(Archive& archive, Hook& hook) {
  archive(hook.body, hook.names, hook.cells, hook.armedBy, hook.disarmed, hook.pass);
}

void checkHookCount(std::size_t armed) {
  if (armed < limits::hooks) return;
  throw ScriptError(fmt::format("more hooks are armed than the limit of {}", limits::hooks),
                    "a hook stays armed; arm it once, outside the loop");
}

}  // namespace tactus::vm
