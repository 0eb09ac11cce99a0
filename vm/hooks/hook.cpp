#include "vm/hooks/hook.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "vm/bytecode/archive.hpp"
#include "vm/runtime/runtime.hpp"
#include "vm/tasks/unwind.hpp"
#include "vm/tasks/withdrawals.hpp"
#include "vm/values/equality.hpp"

namespace tactus {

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

Task& Hook::start(Runtime& runtime, const std::function<Value()>& makeEvent) const {
  const auto fill = [&](Task& fresh) {
    shareCells(runtime.heap(), fresh);
    fresh.registers[0] = makeEvent();
  };
  Task& task =
      runtime.scheduler().startReaction(runtime.program().functions[body], std::cref(fill));
  if (armedBy == Task::Role::Sequence) task.author = runtime.withdrawals().sequence();
  task.author.via = Author::Via::Hook;
  task.author.isCleanup = isCleanup;
  return task;
}

void Hook::beginPass(Runtime& runtime, const std::function<Value()>& makeEvent,
                     std::function<void()> onEnd) {
  pass = start(runtime, makeEvent).id;
  followPass(runtime, std::move(onEnd));
}

void Hook::followPass(Runtime& runtime, std::function<void()> onEnd) {
  runtime.scheduler().whenEnded(pass,
                                [this, &runtime, onEnd = std::move(onEnd)](const Task& ended) {
                                  pass = 0;
                                  reportFailedPass(runtime, body, ended);
                                  onEnd();
                                });
}

void reportFailedPass(Runtime& runtime, std::uint32_t body, const Task& ended) {
  if (!ended.failed()) return;
  const Program& program = runtime.program();
  Diagnostic diagnostic = toDiagnostic(*ended.fault, program.sources);
  diagnostic.notes.push_back({program.sources.place(program.functions[body].declaredAt),
                              "in this hook, which stays armed"});
  runtime.reporter().report(std::move(diagnostic));
}

void Hook::shareCells(Heap& heap, Task& task) const {
  const Function& function = *task.frames.front().function;
  for (const Capture capture : function.captures) {
    const auto name = std::find(names.begin(), names.end(), function.locals[capture.inner].name);
    task.registers[capture.inner] =
        name == names.end() ? heap.list({Value()}) : cells[name - names.begin()];
  }
}

void Hook::warn(Runtime& runtime, std::string message) const {
  const Program& program = runtime.program();
  runtime.reporter().report({Severity::Warning,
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

}  // namespace tactus
