// Keeps the values beyond a node's `limits` from reaching it. What it can't read, it refuses.
#pragma once

#include "drivers/guard/command_syntax.hpp"

namespace tactus::drivers {

class Guard {
 public:
  Guard(std::vector<CommandLimit> limits, SyntaxPointer syntax)
      : limits_(std::move(limits)), syntax_(std::move(syntax)) {}

  // Throws ScriptError if the line breaks a limit, or can't be shown to keep them all.
  void check(std::string_view node, std::string_view line) const;
  void warnOfIdleLimits(std::string_view node, Reporter& reporter) const;

 private:
  std::vector<CommandLimit> limits_;
  SyntaxPointer syntax_;
};

}  // namespace tactus::drivers
