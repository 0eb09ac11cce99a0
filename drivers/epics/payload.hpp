// A command's values as a PV takes them. The server would cut or wrap what doesn't fit, so each of
// these refuses it, by throwing a Failure.
#pragma once

#include "drivers/epics/pv.hpp"

namespace tactus::drivers::epics {

// All the values as one text, as they were written.
std::string textOf(const driver::Command& command);

Payload payloadFor(const driver::Command& command, const std::string& name, Shape shape);
// For an enumeration.
Payload choiceFor(const driver::Command& command, const std::vector<std::string>& labels);

}  // namespace tactus::drivers::epics
