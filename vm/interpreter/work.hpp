// What the interpreter and the JIT must do alike, so that tasks interleave the same way in each.
#pragma once

#include "vm/builtins/builtins.hpp"
#include "vm/interpreter/interpreter.hpp"
#include "vm/tasks/unwind.hpp"

namespace tactus::vm {

// Runs the builtin that the task has just reached, and gives its cost. One that waits stores
// nothing here; the scheduler does that.
inline Fuel runBuiltin(const Site& site, const Builtin& builtin) {
  constexpr Fuel callCost = 16;
  const Instruction& code = site.instruction();
  const std::span<const Value> arguments(&site[code.b], code.n);
  std::size_t size = 0;
  for (const Value argument : builtin.constantTime ? std::span<const Value>() : arguments) {
    if (argument.isText()) size += argument.text().view().size();
    if (argument.isList()) size += 8 * argument.list().size();
    if (argument.isMap()) size += 8 * argument.map().size();
  }
  const std::size_t spentBefore = site.heap().spent();
  if (builtin.readsTime) site.task().sensed = std::max(site.task().sensed, Sensed::Time);
  Call call(site, builtin, arguments);
  if (const Value result = builtin.run(call); !result.isUnset()) site[code.a] = result;
  return (builtin.shortcut == Shortcut::None ? callCost : 0) +
         static_cast<Fuel>(size + ((site.heap().spent() - spentBefore) / 2));
}

// A builtin that doesn't wait gives way only when far over its slice, so that
// `SET n = $n + LEN($x)` in an ordinary loop is never split by another task.
inline bool yieldsAfter(const Builtin& builtin, Fuel fuel) {
  return fuel < builtinOverdraft && builtin.shortcut == Shortcut::None;
}

// Collects garbage, and throws ScriptError if the memory in use is still over the limit.
inline void collectFor(Core& core, const Task& task) {
  core.collectGarbage();
  if (!isCleaningUp(task)) core.heap().checkLimit(core.heap().bytes());
}

}  // namespace tactus::vm
