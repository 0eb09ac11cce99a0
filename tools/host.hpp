// Owns one experiment: its configuration, instruments, program and machine. The command line and
// any other front only call this.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "compiler/compile.hpp"
#include "drivers/nodes.hpp"
#include "stdlib/standard_library.hpp"
#include "tools/repeat_filter.hpp"
#include "tools/site_config.hpp"
#include "vm/builtins.hpp"

namespace tactus {

struct HostOptions {
  std::vector<InputFile> files;
  std::string config;
  std::vector<std::string> nodes;        // NAME=ADDRESS
  std::vector<std::string> definitions;  // name=value
  bool virtualTime = false;
  bool earlyUnlock = false;
  bool traceStates = false;
  // Gets the lines of --trace-states.
  std::function<void(std::string_view)> trace;
  // Otherwise node names are checked only if any nodes are given.
  bool willRun = true;
  // Called when the script reaches PAUSE. Empty if nobody could resume it.
  std::function<void()> onPause;
};

enum ExitStatus : std::uint8_t {
  Success = 0,
  FailedWhileRunning = 1,
  Refused = 2,
  SignalBase = 128
};

class Host {
 public:
  Host(HostOptions options, AsioReactor& reactor, Output& output, Reporter& reporter);

  // Reads and compiles everything, and touches no instrument. False if anything was refused.
  bool load();
  // Runs the sequence and delivers its commands. False if it failed, or was aborted.
  bool run();

  // Cancels the sequence; its FINALLY blocks still run.
  void abort();
  // Ends run() at once, and reports what is left undone.
  void halt();
  void resume();

  [[nodiscard]] const Program& program() const { return *program_; }
  [[nodiscard]] const Builtins& builtins() const { return builtins_; }
  [[nodiscard]] const Clock& clock() const { return loop_.clock(); }
  Nodes& nodes() { return nodes_; }

 private:
  bool loadNodes();
  bool compileFiles(bool checkNodes);
  void pause(const Call& call);

  HostOptions options_;
  Reporter& reporter_;
  EventLoop loop_;
  RepeatFilter filter_;
  Nodes nodes_;
  Builtins builtins_;
  SiteConfig config_;
  std::unique_ptr<Program> program_;
  std::unique_ptr<Machine> machine_;
  std::vector<Completion> paused_;
  EventLoop::TimeHold pauseHold_;
  bool halted_ = false;
};

}  // namespace tactus
