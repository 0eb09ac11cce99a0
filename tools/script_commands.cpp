#include <fcntl.h>
#include <fmt/core.h>
#include <termios.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstring>
#include <utility>

#include "drivers/asio_reactor.hpp"
#include "tools/commands.hpp"
#include "tools/graph.hpp"
#include "tools/host.hpp"
#include "tools/reference.hpp"
#include "tools/signals.hpp"
#include "tools/terminal.hpp"
#include "tools/traffic_log.hpp"
#include "vm/disassembler.hpp"

namespace tactus {
namespace {

HostOptions hostOptions(const ScriptArguments& arguments, bool willRun) {
  HostOptions options{.config = arguments.config,
                      .nodes = arguments.nodes,
                      .definitions = arguments.definitions,
                      .virtualTime = arguments.virtualTime,
                      .earlyUnlock = arguments.earlyUnlock,
                      .traceStates = arguments.traceStates,
                      .willRun = willRun};
  for (const std::string& path : arguments.files) options.files.push_back({path});
  return options;
}

// Loads the files without running them, and prints what `describe` makes of the result.
template <typename Describe>
int inspect(const ScriptArguments& arguments, Describe describe) {
  AsioReactor reactor;
  Terminal terminal(reactor);
  Host host(hostOptions(arguments, false), reactor, terminal.output(), terminal);
  if (!host.load()) return Refused;
  try {
    terminal.output().write(describe(host));
  } catch (const InputError& error) {
    terminal.report(error.diagnostic);
    return Refused;
  }
  return terminal.output().flush() == 0 ? Success : FailedWhileRunning;
}

// `tactus run`: connects the host to signals, the keyboard and the standard streams.
class Run {
 public:
  explicit Run(const ScriptArguments& arguments)
      : arguments_(arguments),
        terminal_(reactor_),
        host_(options(), reactor_, terminal_.output(), terminal_) {}

  int execute() {
    if (!host_.load() || !openTrafficLog()) return Refused;
    reactor_.onSignals(stopSignals(), [this](int number) { onSignal(number); });
    // What the script prints may be its only record, so it doesn't go on without it.
    terminal_.output().onFailure([this] { host_.abort(); });
    bool succeeded = host_.run();
    reactor_.restoreSignals();

    const Nanoseconds patience = signals_ > 1 ? 200 * millisecond : never;
    if (traffic_) succeeded = traffic_->finish(patience) && succeeded;
    const int outputError = terminal_.output().flush(patience);
    if (outputError != 0)
      terminal_.report(
          {.message = fmt::format("can't write the output: {}", std::strerror(outputError))});
    terminal_.errors().flush(patience);
    // Destructors would wait for the very streams and threads that may be stuck.
    if (signals_ > 1) _exit(SignalBase + signal_);
    if (signals_ > 0) return SignalBase + signal_;
    return succeeded && outputError == 0 ? Success : FailedWhileRunning;
  }

 private:
  HostOptions options() {
    HostOptions result = hostOptions(arguments_, true);
    result.trace = [this](std::string_view line) { terminal_.log(line); };
    if (isatty(STDIN_FILENO) != 0) result.onPause = [this] { awaitEnter(); };
    return result;
  }

  bool openTrafficLog() try {
    if (arguments_.traffic.empty()) return true;
    host_.nodes().observeTraffic(
        [&log = traffic_.emplace(arguments_.traffic, terminal_, reactor_, host_.clock())](
            std::string_view node, Traffic kind, std::string_view text) {
          log.record(node, kind, text);
        });
    return true;
  } catch (const InputError& error) {
    terminal_.report(error.diagnostic);
    return false;
  }

  void onSignal(int number) {
    // A closing terminal can send SIGHUP twice, and nobody means "skip the clean-up" by that.
    if (signals_ > 0 && number == SIGHUP) return;
    signal_ = number;
    if (++signals_ > 1) {
      host_.halt();
      return;
    }
    terminal_.report({.severity = Severity::Note,
                      .message = fmt::format("SIG{}: cleaning up; a second signal stops at once",
                                             sigabbrev_np(number))});
    host_.abort();
  }

  void awaitEnter() {
    // An Enter that was pressed earlier must not resume the script.
    tcflush(STDIN_FILENO, TCIFLUSH);
    terminal_.errors().write("Press Enter to go on, or Ctrl-C to stop.\n");
    if (std::exchange(awaitingEnter_, true)) return;
    // Opened anew, because Asio makes it non-blocking, and the shell shares the original.
    const char* name = ttyname(STDIN_FILENO);
    int keyboard = name == nullptr ? -1 : open(name, O_RDONLY | O_NOCTTY | O_CLOEXEC);
    if (keyboard < 0) keyboard = dup(STDIN_FILENO);
    reactor_.whenReadable(keyboard, [this, keyboard] {
      awaitingEnter_ = false;
      std::array<char, 4096> line{};
      // The end of input is not consent.
      read(keyboard, line.data(), line.size()) > 0 ? host_.resume() : host_.abort();
    });
  }

  const ScriptArguments& arguments_;
  AsioReactor reactor_;
  Terminal terminal_;
  Host host_;
  std::optional<TrafficLog> traffic_;
  int signals_ = 0;
  int signal_ = 0;
  bool awaitingEnter_ = false;
};

}  // namespace

int runCommand(const ScriptArguments& arguments) { return Run(arguments).execute(); }

int checkCommand(const ScriptArguments& arguments) {
  return inspect(arguments, [](const Host&) { return ""; });
}

int disasmCommand(const ScriptArguments& arguments) {
  return inspect(arguments,
                 [](const Host& host) { return disassemble(host.program(), host.builtins()); });
}

int graphCommand(const ScriptArguments& arguments, const GraphArguments& graph) {
  return inspect(arguments, [&graph](const Host& host) {
    const Graph drawn = graph.className.empty() ? treeGraph(host.program(), graph.root, graph.depth)
                                                : classGraph(host.program(), graph.className);
    return graph.format == "mermaid" ? toMermaid(drawn) : toGraphviz(drawn);
  });
}

int builtinsCommand() {
  return inspect({}, [](const Host& host) { return builtinReference(host.builtins()); });
}

}  // namespace tactus
