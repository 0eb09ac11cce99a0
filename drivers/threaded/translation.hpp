// Converts between a script's commands and values and those of the driver API.
#pragma once

#include "drivers/channel/channel.hpp"
#include "drivers/driver.hpp"
#include "vm/values/value.hpp"

namespace tactus::vm {
class Heap;
}

namespace tactus::drivers {

driver::Command parseCommand(std::string_view text);
Answer answerFrom(const driver::Datum& reply, bool wantsBlock);

// An empty datum gives an unset value. Throws ScriptError.
vm::Value valueOf(vm::Heap& heap, const driver::Datum& datum);
// Gives an empty datum for a map, and for a list that holds more than numbers.
driver::Datum datumOf(vm::Value value);

}  // namespace tactus::drivers
