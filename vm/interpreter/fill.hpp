// The instructions Fill and FillCommand: `$name` and `${expression}` in strings and commands.
#pragma once

#include "vm/tasks/site.hpp"

namespace tactus::vm {

Value fillText(const Site& site);
Value fillCommand(const Site& site);

}  // namespace tactus::vm
