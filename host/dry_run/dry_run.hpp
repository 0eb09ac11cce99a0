// Watches a script that runs against simulations, and says what it would have done.
#pragma once

#include <map>

#include "base/diagnostics/script_error.hpp"
#include "base/diagnostics/source.hpp"
#include "host/dry_run/command_tally.hpp"
#include "vm/events/timers.hpp"

namespace tactus::drivers {
class Nodes;
}
namespace tactus::vm {
class Runtime;
class Site;
}  // namespace tactus::vm

namespace tactus::host {

struct SiteConfig;

// Puts each node's `sim`, or an echo, in its place, and takes out all that would open a link.
void replaceHardware(SiteConfig& config);

class DryRun {
 public:
  // It gives up on a wait that has lasted for `horizon`, unless that is `never`.
  DryRun(vm::Runtime& runtime, drivers::Nodes& nodes, Nanoseconds horizon);

  // Reports the broken limits, and says whether there were none.
  bool reportLimits();
  [[nodiscard]] std::string summary() const;

 private:
  struct Breach {
    Diagnostic first;
    std::size_t count = 0;
  };

  void reach(const vm::Site& site);
  void checkWait(const vm::Site& site);
  void checkHold();
  void giveUp(Span at, std::string reason);
  void noteBreach(const ScriptError& error);
  [[nodiscard]] std::vector<std::string> unreachedLines() const;

  vm::Runtime& runtime_;
  Nanoseconds horizon_;
  CommandTally tally_;
  std::map<std::uint32_t, Breach> breaches_;  // by where they are in the source
  std::vector<bool> reached_;                 // by place in the source, too
  // When the sequence last came to a line for the first time, and how many it has run since.
  Nanoseconds newsAt_ = 0;
  std::size_t linesSinceNews_ = 0;
  Nanoseconds lastLineAt_ = 0;
  bool isRetesting_ = false;
  bool gaveUp_ = false;
  vm::Timer holdTimer_;
  vm::Timer abortTimer_;  // a task can't be cancelled while it runs
};

}  // namespace tactus::host
