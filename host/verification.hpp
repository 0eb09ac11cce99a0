// Runs the verifier on a loaded program, as the configuration would set its state machines up.
#pragma once

#include <vector>

#include "compiler/verify/facts/finding.hpp"

namespace tactus {

struct Program;
struct SiteConfig;

// `unlockEarly` is the option --early-unlock.
std::vector<verify::Finding> verifyMachines(Program& program, const SiteConfig& config,
                                            bool unlockEarly);

}  // namespace tactus
