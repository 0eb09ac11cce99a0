#include "host/verification.hpp"

#include "base/system/installation.hpp"
#include "compiler/verify/verify.hpp"
#include "host/machine_setup.hpp"

namespace tactus::host {

std::vector<compiler::verify::Finding> verifyMachines(vm::Program& program,
                                                      const SiteConfig& config, bool unlockEarly) {
  std::vector<compiler::verify::Finding> findings =
      compiler::verify::verify(program, unlocksEarly(program, config, unlockEarly));
  // Warnings about our own library are dropped, because its devices prevent what they describe.
  std::erase_if(findings, [](const compiler::verify::Finding& finding) {
    const Diagnostic& said = finding.diagnostic;
    return said.severity != Severity::Error && isLibraryFile(said.place.file);
  });
  return findings;
}

}  // namespace tactus::host
