// Finds the writes to a limited setting for instruments that run each line as a program:
// `smua.source.levelv = 5`.
#pragma once

#include "drivers/guard/command_syntax.hpp"

namespace tactus::drivers {

// Whether the name is a path with dots.
bool isAssigned(const SettingName& setting);

void findAssignments(std::string_view line, const CommandLimit& limit,
                     std::vector<SettingWrite>& writes);

}  // namespace tactus::drivers
