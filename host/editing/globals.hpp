// The global variables of a running program.
#pragma once

#include <string_view>
#include <vector>

#include "vm/values/value.hpp"

namespace tactus::vm {
class Runtime;
}

namespace tactus::host {

struct Global {
  std::string_view name;
  vm::Value value;
};

// Those that have a value, in the order of their slots. Valid until the program runs or changes.
std::vector<Global> globalsOf(vm::Runtime& runtime);

}  // namespace tactus::host
