// Applies the configuration and options to a program's devices and state machines.
#pragma once

#include <functional>
#include <string>

#include "host/config/site_config.hpp"

namespace tactus {

class Runtime;
struct Program;

// Reports devices and domains that the configuration or the script names in vain. False on an
// error.
bool checkSetup(const Program& program, const SiteConfig& config, Reporter& reporter);

// Gives `write` a line `[seconds] OBJECT STATE` for each change: in every domain if `everywhere`,
// and else in those whose &DOMAIN has been sent a DIAG level above 0.
void traceStates(Runtime& runtime, bool everywhere, std::function<void(std::string_view)> write);

void applySetup(Runtime& runtime, const SiteConfig& config, bool unlockEarly);

// For each domain.
std::vector<bool> unlocksEarly(const Program& program, const SiteConfig& config, bool everywhere);

}  // namespace tactus
