// Runs a script inside the test's process.
#pragma once

#include <string>
#include <vector>

#include "base/diagnostics/diagnostic.hpp"
#include "stdlib/standard_library.hpp"

namespace tactus {

struct Recorder final : stdlib::Output, Reporter {
  void write(std::string_view text) override { output += text; }
  void report(Diagnostic diagnostic) override { messages.push_back(std::move(diagnostic.message)); }

  std::string output;
  std::vector<std::string> messages;
};

struct ScriptRun {
  bool compiled = false;
  bool succeeded = false;
  std::string output;
  std::vector<std::string> messages;
};

// In virtual time.
ScriptRun runScript(const std::string& text);

}  // namespace tactus
