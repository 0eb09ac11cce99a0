// `tactus repl`. The prompt is always a client: alone, it talks to a host on another thread.
#include <sys/socket.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <filesystem>
#include <thread>

#include "host/config/site_config.hpp"
#include "host/editing/workspace.hpp"
#include "tools/cli/live_host.hpp"
#include "tools/launch/signals.hpp"
#include "tools/repl/prompt.hpp"
#include "tools/server/client_session.hpp"

namespace tactus::tools {
namespace {

// Empty if there is no place for it.
std::string stateFile(const std::string& name) {
  const char* state = std::getenv("XDG_STATE_HOME");
  const char* home = std::getenv("HOME");
  if (state == nullptr && home == nullptr) return {};
  const std::string folder =
      (state != nullptr ? std::string(state) : std::string(home) + "/.local/state") + "/tactus";
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  return error || access(folder.c_str(), W_OK) != 0 ? "" : folder + "/" + name;
}

int attached(const ScriptArguments& arguments) {
  drivers::AsioReactor reactor;
  host::Terminal terminal(reactor);
  host::SiteConfig config;
  if (!arguments.config.empty() && !host::readSiteConfig(arguments.config, config, terminal))
    return host::Refused;
  const char* token = std::getenv("TACTUS_TOKEN");
  try {
    const int socket = connectTo(arguments.connect);
    terminal.errors().flush();
    return runPrompt(socket, {.historyFile = stateFile("history"),
                              .token = token != nullptr ? token : config.server.token});
  } catch (const InputError& error) {
    terminal.report(error.diagnostic);
    return host::Refused;
  }
}

int alone(const ScriptArguments& arguments) {
  LiveHost live(arguments, host::HostOptions::Mode::Prompt);
  host::Terminal& terminal = live.launch.terminal;
  std::array<int, 2> ends{};
  try {
    const std::string log = arguments.log.empty() ? stateFile("operator.log") : arguments.log;
    if (!live.load(log.empty() ? "-" : log)) return host::Refused;
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0)
      throw InputError({}, "can't make a socket");
  } catch (const InputError& error) {
    terminal.report(error.diagnostic);
    return host::Refused;
  }
  terminal.errors().flush();

  std::vector<int> signals = stopSignals();
  std::erase(signals, SIGINT);
  std::optional<ClientSession> session;
  const auto leave = [&] {
    session.reset();
    live.router.setTerminalFree(true);
    live.host.abort();
  };
  const char* user = std::getenv("USER");
  session.emplace(ends[0], user != nullptr ? std::string("prompt:") + user : "prompt", nullptr,
                  *live.control, live.launch.reactor,
                  ClientSession::Events{.changed = [] {}, .ended = leave});
  session->becomePrompt();
  live.router.setTerminalFree(false);
  int promptStatus = host::Success;
  const PromptOptions options{.historyFile = stateFile("history"),
                              .ownsHost = true,
                              .hasSequence = live.host.workspace().lineCount() > 0};
  std::thread prompt([&] { promptStatus = runPrompt(ends[1], options); });
  const int status = live.launch.run(live.host, signals, [&] {
    leave();
    prompt.join();
    live.log->finish(second);
  });
  return status != host::Success ? status : promptStatus;
}

}  // namespace

int replCommand(const ScriptArguments& arguments) {
  return arguments.connect.empty() ? alone(arguments) : attached(arguments);
}

}  // namespace tactus::tools
