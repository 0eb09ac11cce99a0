#include "vm/hook.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "vm/equality.hpp"
#include "vm/machine.hpp"
#include "vm/unwind.hpp"

namespace tactus {

bool Hook::isSameAs(const Hook& other) const {
  // Two lists with equal contents are still two lists, each of which needs its own hook.
  const auto sameLocal = [](Value cell, Value otherCell) {
    const Value a = cell.list()[0];
    const Value b = otherCell.list()[0];
    return a.bits() == b.bits() || (a.isText() && equalValues(a, b));
  };
  return body == other.body &&
         std::equal(cells.begin(), cells.end(), other.cells.begin(), sameLocal);
}

void Hook::beginPass(Machine& machine, const std::function<Value()>& makeEvent,
                     std::function<void()> onEnd) {
  Task& task = machine.scheduler().startReaction(
      *body, [&makeEvent](std::span<Value> parameters) { parameters[0] = makeEvent(); },
      [this, &machine, onEnd = std::move(onEnd)](const Task& ended) {
        pass = 0;
        if (ended.failed()) {
          const Sources& sources = machine.program().sources;
          Diagnostic diagnostic = toDiagnostic(*ended.fault, sources);
          diagnostic.notes.push_back(
              {sources.place(body->declaredAt), "in this hook, which stays armed"});
          machine.reporter().report(std::move(diagnostic));
        }
        onEnd();
      });
  pass = task.id;
  for (std::size_t index = 0; index < cells.size(); ++index)
    task.registers[body->captures[index].inner] = cells[index];
}

void Hook::warn(Machine& machine, std::string message) const {
  machine.reporter().report(
      {Severity::Warning, machine.program().sources.place(body->declaredAt), std::move(message)});
}

void checkHookCount(std::size_t armed) {
  if (armed < limits::hooks) return;
  throw ScriptError(fmt::format("more hooks are armed than the limit of {}", limits::hooks),
                    "a hook stays armed; arm it once, outside the loop");
}

}  // namespace tactus
