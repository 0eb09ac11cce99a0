// `tactus run`, with what a terminal adds: Enter after a PAUSE, and a line of progress.
#include <fcntl.h>
#include <termios.h>
#include <unistd.h>

#include <array>
#include <utility>

#include "tools/cli/live_host.hpp"
#include "tools/launch/signals.hpp"
#include "vm/sequence/progress.hpp"

namespace tactus::tools {
namespace {

constexpr Nanoseconds progressPeriod = 200 * millisecond;

class Run {
 public:
  explicit Run(const ScriptArguments& arguments)
      : launch_(arguments),
        host_(options(arguments), launch_.reactor, launch_.terminal, launch_.terminal),
        progressTimer_(host_.loop().realTimers()) {}

  int execute() {
    if (!host_.load()) return host::Refused;
    if (host::isSmartTerminal(STDERR_FILENO)) showProgress();
    return launch_.run(host_, stopSignals(), [this] { launch_.terminal.showStatus({}); });
  }

 private:
  host::HostOptions options(const ScriptArguments& arguments) {
    host::HostOptions result = hostOptions(arguments, host::HostOptions::Mode::Run);
    result.trace = [this](std::string_view line) { launch_.terminal.log(line); };
    if (isatty(STDIN_FILENO) != 0) result.onPause = [this] { awaitEnter(); };
    return result;
  }

  void showProgress() {
    const bool inForeground = tcgetpgrp(STDERR_FILENO) == getpgrp() || tcgetpgrp(STDERR_FILENO) < 0;
    launch_.terminal.showStatus(awaitingEnter_ || !inForeground ? ""
                                                                : progress_.describe(host_.core()));
    progressTimer_.after(progressPeriod, [this] { showProgress(); });
  }

  void awaitEnter() {
    // An Enter that was pressed earlier must not resume the script.
    tcflush(STDIN_FILENO, TCIFLUSH);
    launch_.terminal.log("Press Enter to go on, or Ctrl-C to stop.\n");
    if (std::exchange(awaitingEnter_, true)) return;
    // Opened anew, because Asio makes it non-blocking, and the shell shares the original.
    const char* name = ttyname(STDIN_FILENO);
    int keyboard = name == nullptr ? -1 : open(name, O_RDONLY | O_NOCTTY | O_CLOEXEC);
    if (keyboard < 0) keyboard = dup(STDIN_FILENO);
    launch_.reactor.whenReadable(keyboard, [this, keyboard] {
      awaitingEnter_ = false;
      progress_ = {};
      std::array<char, 4096> line{};
      // The end of input is not consent.
      if (read(keyboard, line.data(), line.size()) > 0) {
        host_.resume();
      } else {
        host_.abort();
      }
    });
  }

  Launch launch_;
  host::Host host_;
  vm::Timer progressTimer_;
  vm::Progress progress_;
  bool awaitingEnter_ = false;
};

int runWithConsole(ScriptArguments arguments) {
  arguments.runsOnce = true;
  LiveHost live(arguments, host::HostOptions::Mode::Prompt);
  try {
    if (!live.load("-")) return host::Refused;
    live.openConsole(*arguments.http);
  } catch (const InputError& error) {
    live.launch.terminal.report(error.diagnostic);
    return host::Refused;
  }
  return live.launch.run(live.host, stopSignals(), [&live] { live.console.reset(); });
}

}  // namespace

int runCommand(const ScriptArguments& arguments) {
  return arguments.http ? runWithConsole(arguments) : Run(arguments).execute();
}

}  // namespace tactus::tools
