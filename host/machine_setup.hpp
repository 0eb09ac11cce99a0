// Applies the configuration and options to a program's devices and state machines.
#pragma once

#include <functional>
#include <string_view>
#include <vector>

namespace tactus {

class Devices;
class Reporter;
struct Program;
struct SiteConfig;
namespace fsm {
class Engine;
class Machines;
}  // namespace fsm

// Reports devices and domains that the configuration names but the script lacks, and the reverse.
// False on an error.
bool checkSetup(const Program& program, const SiteConfig& config, Reporter& reporter);

// Gives `write` a line `[seconds] OBJECT STATE` for each change: in every domain if `everywhere`,
// and else in those whose &DOMAIN has been sent a DIAG level above 0.
void traceStates(fsm::Machines& machines, bool everywhere,
                 std::function<void(std::string_view)> write);

// Call it again for each new engine.
void applySetup(const Program& program, Devices& devices, fsm::Engine& engine,
                const SiteConfig& config, bool unlockEarly);

// Whether each domain unlocks early. With `everywhere`, all do.
std::vector<bool> unlocksEarly(const Program& program, const SiteConfig& config, bool everywhere);

}  // namespace tactus
