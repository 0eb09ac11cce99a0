// Converts between a script's commands and values and those of the driver API.
#pragma once

#include "drivers/channel/channel.hpp"
#include "drivers/driver.hpp"
#include "vm/values/value.hpp"

namespace tactus {

class Heap;

driver::Command parseCommand(std::string_view text);
Answer answerFrom(const driver::Datum& reply, bool wantsBlock);

// An empty datum gives an unset value. Throws ScriptError.
Value valueOf(Heap& heap, const driver::Datum& datum);
// Gives an empty datum for a map, and for a list that holds more than numbers.
driver::Datum datumOf(Value value);

}  // namespace tactus
