#include "vm/tasks/site.hpp"

#include <fmt/core.h>

#include "base/text/strings.hpp"
#include "vm/values/display.hpp"

namespace tactus::vm {

Span Site::span() const {
  const Frame& frame = task_.frames.back();
  return frame.function->spans[frame.nextPosition() - 1];
}

Value Site::read(Slot slot) const {
  const Value value = (*this)[slot];
  if (value.isUnset()) refuseUnset(slot);
  return value;
}

Nanoseconds Site::duration(Slot slot, std::string_view user) const {
  const double seconds = read(slot).number();
  if (isDuration(seconds)) return fromSeconds(seconds);
  refuse(fmt::format("{} needs a duration{}", user,
                     (*this)[slot].isNumber() ? " between 0 and 100 years" : ""),
         slot);
}

std::string Site::nameOf(Slot slot) const {
  const Frame& frame = task_.frames.back();
  const Function& function = *frame.function;
  if (isStatic(slot)) {
    const Static& entry = program().statics[indexOf(slot)];
    return entry.kind == Static::Kind::Global ? "$" + entry.text : "";
  }
  if (indexOf(slot) < function.locals.size()) return "$" + function.locals[indexOf(slot)].name;
  // A temporary is named after the expression that was last computed into it.
  for (std::size_t position = frame.nextPosition() - 1; position-- > 0;) {
    const Instruction& earlier = function.code[position];
    if (infoOf(earlier.op).roles[0] != Role::Out || earlier.a != slot) continue;
    if (earlier.op == Op::NewList || earlier.op == Op::NewMap) return {};
    if (earlier.op == Op::Move && isStatic(earlier.b)) return nameOf(earlier.b);
    const std::string_view written = program().sources.text(function.spans[position]);
    return abbreviate(written.substr(0, written.find('\n')), 60);
  }
  return {};
}

std::string Site::explain(Slot slot) const {
  const std::string name = nameOf(slot);
  return fmt::format("{} is {}", name.empty() ? "it" : name, describe((*this)[slot]));
}

void Site::refuse(std::string_view need, Slot slot, std::string hint) const {
  if ((*this)[slot].isUnset()) refuseUnset(slot);
  throw ScriptError(fmt::format("{}, but {}", need, explain(slot)), std::move(hint));
}

void Site::refuseUnset(Slot slot) const {
  throw ScriptError(fmt::format("{} is not set yet", nameOf(slot)),
                    "the line that sets it hasn't run");
}

}  // namespace tactus::vm
