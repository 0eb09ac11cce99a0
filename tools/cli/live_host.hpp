// What serve and repl share: a host that stays up, with its command set and the operators' log.
#pragma once

#include <optional>

#include "host/control/control.hpp"
#include "tools/console/console.hpp"
#include "tools/launch/launch.hpp"

namespace tactus::tools {

class LiveHost {
 public:
  LiveHost(const ScriptArguments& arguments, host::HostOptions::Mode mode)
      : launch(arguments),
        router(launch.terminal),
        host(options(arguments, mode), launch.reactor, router, router) {}

  // Makes `control`, unless the files are refused. Throws InputError if the log can't be opened.
  bool load(const std::string& logPath) {
    if (!host.load()) return false;
    control.emplace(
        host, router,
        log.emplace(logPath, "operator 1", launch.terminal, launch.reactor, host.loop().clock()));
    return true;
  }

  // Throws InputError.
  void openConsole(std::uint16_t port) {
    launch.terminal.report(
        {.severity = Severity::Note,
         .message = "the console is at " + console.emplace(*control, port, launch.reactor).url()});
  }

  Launch launch;
  host::OutputRouter router;
  host::Host host;
  std::optional<host::LogFile> log;
  std::optional<host::Control> control;
  std::optional<Console> console;

 private:
  host::HostOptions options(const ScriptArguments& arguments, host::HostOptions::Mode mode) {
    host::HostOptions result = hostOptions(arguments, mode);
    result.trace = [this](std::string_view line) { router.trace(line); };
    result.onPause = [this] { control->stopped(); };
    result.textReporter = &router.aboutText();
    return result;
  }
};

}  // namespace tactus::tools
