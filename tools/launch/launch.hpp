// Runs a host for run, serve and repl: handles signals and the standard streams, and gives the exit
// status.
#pragma once

#include <optional>

#include "drivers/io/asio_reactor.hpp"
#include "host/host.hpp"
#include "host/output/log_file.hpp"
#include "host/output/terminal.hpp"
#include "tools/launch/commands.hpp"

namespace tactus::tools {

host::HostOptions hostOptions(const ScriptArguments& arguments, host::HostOptions::Mode mode);

class Launch {
 public:
  explicit Launch(const ScriptArguments& arguments) : terminal(reactor), arguments_(arguments) {}

  // Runs a host that has loaded, and gives the exit status. `afterwards` comes before the last
  // output is waited for.
  int run(host::Host& host, const std::vector<int>& signals,
          const std::function<void()>& afterwards);

  drivers::AsioReactor reactor;
  host::Terminal terminal;

 private:
  bool openTrafficLog(host::Host& host);
  void onSignal(host::Host& host, int number);

  const ScriptArguments& arguments_;
  std::optional<host::LogFile> traffic_;
  int signals_ = 0;
  int signal_ = 0;
};

}  // namespace tactus::tools
