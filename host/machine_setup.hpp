// Applies the configuration and options to a program's devices and state machines.
#pragma once

#include <functional>
#include <string_view>
#include <vector>

namespace tactus::inline base {
class Reporter;
}
namespace tactus::vm {
class Devices;
struct Program;
}  // namespace tactus::vm
namespace tactus::vm::fsm {
class Engine;
class Machines;
}  // namespace tactus::vm::fsm

namespace tactus::host {

struct SiteConfig;

// Reports devices and domains that the configuration names but the script lacks, and the reverse.
// False on an error.
bool checkSetup(const vm::Program& program, const SiteConfig& config, Reporter& reporter);

// Gives `write` a line `[seconds] OBJECT STATE` for each change: in every domain if `everywhere`,
// and else in those whose &DOMAIN has been sent a DIAG level above 0.
void traceStates(vm::fsm::Machines& machines, bool everywhere,
                 std::function<void(std::string_view)> write);

// Call it again for each new engine.
void applySetup(const vm::Program& program, vm::Devices& devices, vm::fsm::Engine& engine,
                const SiteConfig& config, bool unlockEarly);

// Whether each domain unlocks early. With `everywhere`, all do.
std::vector<bool> unlocksEarly(const vm::Program& program, const SiteConfig& config,
                               bool everywhere);

}  // namespace tactus::host
