// Runs the verifier on a loaded program, as the configuration would set its state machines up.
#pragma once

#include <vector>

#include "compiler/verify/facts/finding.hpp"

namespace tactus::vm {
struct Program;
}

namespace tactus::host {

struct SiteConfig;

// `unlockEarly` is the option --early-unlock.
std::vector<compiler::verify::Finding> verifyMachines(vm::Program& program,
                                                      const SiteConfig& config, bool unlockEarly);

}  // namespace tactus::host
