// Keeps a hook that fails ten times a second from burying every other message.
#pragma once

#include <map>
#include <string>

#include "base/diagnostics/diagnostic.hpp"
#include "vm/events/clock.hpp"

namespace tactus::host {

// Messages are alike if they differ only in their digits. The first ten of a kind pass; after that,
// one a minute does, with the count of those held back.
class RepeatFilter final : public Reporter {
 public:
  RepeatFilter(Reporter& next, const vm::Clock& clock) : next_(next), clock_(clock) {}

  void report(Diagnostic diagnostic) override;
  // Reports what is still held back.
  void flush();

 private:
  struct Kind {
    std::size_t seen = 0;
    std::size_t held = 0;
    Nanoseconds lastShown = 0;
    Diagnostic latest;
  };

  void release(Kind& kind);

  Reporter& next_;
  const vm::Clock& clock_;
  std::map<std::string, Kind> kinds_;
};

}  // namespace tactus::host
