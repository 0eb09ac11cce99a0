#include <filesystem>

#include "tools/cli/live_host.hpp"
#include "tools/launch/signals.hpp"
#include "tools/server/command_server.hpp"

namespace tactus::tools {
namespace {

// In the current folder, or beside the program, where n2EDM keeps it.
std::string defaultConfig() {
  namespace fs = std::filesystem;
  std::error_code ignored;
  for (const fs::path& folder :
       {fs::path(), fs::read_symlink("/proc/self/exe", ignored).parent_path()}) {
    if (fs::exists(folder / "conf_sequencer.cfg", ignored)) return folder / "conf_sequencer.cfg";
  }
  return {};
}

}  // namespace

int serveCommand(ScriptArguments arguments) {
  if (arguments.config.empty()) arguments.config = defaultConfig();
  LiveHost live(arguments, host::HostOptions::Mode::Serve);
  std::optional<CommandServer> server;
  try {
    if (!live.load(arguments.log.empty() ? "-" : arguments.log)) return host::Refused;
    host::ServerSettings settings = live.host.serverSettings();
    settings.commandPort = arguments.port.value_or(settings.commandPort);
    server.emplace(settings, *live.control, live.launch.reactor);
    if (arguments.http) live.openConsole(*arguments.http);
  } catch (const InputError& error) {
    live.launch.terminal.report(error.diagnostic);
    return host::Refused;
  }
  // Once it runs, so that a signal which follows this line finds its handler.
  live.launch.reactor.post([&] {
    live.launch.terminal.report(
        {.severity = Severity::Note, .message = "paused, and listening on " + server->endpoint()});
  });
  return live.launch.run(live.host, stopSignals(), [&] {
    live.console.reset();
    server.reset();
    live.log->finish(second);
  });
}

}  // namespace tactus::tools
