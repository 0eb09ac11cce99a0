// Between the script's text and values, and those of the driver API.
#pragma once

#include "drivers/channel/channel.hpp"
#include "drivers/driver.hpp"
#include "vm/values/value.hpp"

namespace tactus {

class Heap;

driver::Command parseCommand(std::string_view text);
Answer answerFrom(const driver::Datum& reply, bool wantsBlock);

// Nothing is an unset value. Throws ScriptError.
Value valueOf(Heap& heap, const driver::Datum& datum);
// Nothing for a map, or a list with more than numbers.
driver::Datum datumOf(Value value);

}  // namespace tactus
