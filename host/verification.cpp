#include "host/verification.hpp"

#include "base/system/installation.hpp"
#include "compiler/verify/verify.hpp"
#include "host/machine_setup.hpp"

namespace tactus {

std::vector<verify::Finding> verifyMachines(Program& program, const SiteConfig& config,
                                            bool unlockEarly) {
  std::vector<verify::Finding> findings =
      verify::verify(program, unlocksEarly(program, config, unlockEarly));
  // Warnings about our own library are dropped, because its devices prevent what they describe.
  std::erase_if(findings, [](const verify::Finding& finding) {
    const Diagnostic& said = finding.diagnostic;
    return said.severity != Severity::Error && isLibraryFile(said.place.file);
  });
  return findings;
}

}  // namespace tactus
