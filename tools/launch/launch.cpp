#include "tools/launch/launch.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <csignal>
#include <cstring>

#include "base/text/strings.hpp"
#include "drivers/nodes/nodes.hpp"

namespace tactus::tools {

host::HostOptions hostOptions(const ScriptArguments& arguments, host::HostOptions::Mode mode) {
  host::HostOptions options{.mode = mode,
                            .config = arguments.config,
                            .nodes = arguments.nodes,
                            .definitions = arguments.definitions,
                            .out = arguments.out,
                            .nats = arguments.nats,
                            .host = arguments.host,
                            .runsOnce = arguments.runsOnce,
                            .keepsEvents = arguments.http.has_value(),
                            .virtualTime = arguments.virtualTime || arguments.dryRun,
                            .dryRun = arguments.dryRun,
                            .giveUp = fromSeconds(arguments.giveUpSeconds),
                            .earlyUnlock = arguments.earlyUnlock,
                            .traceStates = arguments.traceStates,
                            .journal = {arguments.journal, arguments.resume},
                            .jit = arguments.jit};
  if (!arguments.doubtful.empty()) options.journal.resendsDoubtful = arguments.doubtful == "resend";
  options.journal.acceptsLoss = arguments.acceptsLoss;
  if (arguments.dryRun) options.journal = {};
  for (const std::string& path : arguments.files) options.files.push_back({path});
  return options;
}

int Launch::run(host::Host& host, const std::vector<int>& signals,
                const std::function<void()>& afterwards) {
  if (!openTrafficLog(host)) {
    afterwards();
    return host::Refused;
  }
  reactor.onSignals(signals, [this, &host](int number) { onSignal(host, number); });
  // What the script prints may be its only record, so it doesn't go on without it.
  terminal.output().onFailure([&host] { host.abort(); });
  bool succeeded = host.run();
  afterwards();
  reactor.restoreSignals();

  const Nanoseconds patience = signals_ > 1 ? 200 * millisecond : never;
  if (traffic_) succeeded = traffic_->finish(patience) && succeeded;
  const int outputError = terminal.output().flush(patience);
  if (outputError != 0)
    terminal.report(
        {.message = fmt::format("can't write the output: {}", std::strerror(outputError))});
  terminal.errors().flush(patience);
  // Destructors would wait for the very streams and threads that may be stuck.
  if (signals_ > 1) _exit(host::SignalBase + signal_);
  if (signals_ > 0) return host::SignalBase + signal_;
  return succeeded && outputError == 0 ? host::Success : host::FailedWhileRunning;
}

bool Launch::openTrafficLog(host::Host& host) try {
  if (arguments_.traffic.empty()) return true;
  host.nodes().observeTraffic(
      [&log = traffic_.emplace(arguments_.traffic, "traffic 1", terminal, reactor,
                               host.loop().clock())](std::string_view node, drivers::Traffic kind,
                                                     std::string_view text) {
        log.record(fmt::format("{} {} {}", node, static_cast<char>(kind), quote(text)));
      });
  return true;
} catch (const InputError& error) {
  terminal.report(error.diagnostic);
  return false;
}

void Launch::onSignal(host::Host& host, int number) {
  // A closing terminal can send SIGHUP twice, and nobody means "skip the clean-up" by that.
  if (signals_ > 0 && number == SIGHUP) return;
  signal_ = number;
  if (++signals_ > 1) {
    host.halt();
    return;
  }
  terminal.report({.severity = Severity::Note,
                   .message = fmt::format("SIG{}: cleaning up; a second signal stops at once",
                                          sigabbrev_np(number))});
  host.interrupt();
}

}  // namespace tactus::tools
