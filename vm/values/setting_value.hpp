// A setting of a configuration file as a value of the script.
#pragma once

#include "base/config/config_file.hpp"
#include "vm/values/value.hpp"

namespace tactus::vm {

class Heap;

// A group becomes a map, and a boolean 1 or 0.
Value settingValue(Heap& heap, const Setting& setting);

}  // namespace tactus::vm
