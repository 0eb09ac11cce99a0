// What serve and repl share: a host that stays up, with its command set and the operators' log.
#pragma once

#include <optional>

#include "host/control/control.hpp"
#include "tools/console/console.hpp"
#include "tools/launch/launch.hpp"

namespace tactus {

class LiveHost {
 public:
  LiveHost(const ScriptArguments& arguments, HostOptions::Mode mode)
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
  OutputRouter router;
  Host host;
  std::optional<LogFile> log;
  std::optional<Control> control;
  std::optional<Console> console;

 private:
  HostOptions options(const ScriptArguments& arguments, HostOptions::Mode mode) {
    HostOptions result = hostOptions(arguments, mode);
    result.trace = [this](std::string_view line) { router.trace(line); };
    result.onPause = [this] { control->stopped(); };
    result.textReporter = &router.aboutText();
    return result;
  }
};

}  // namespace tactus
