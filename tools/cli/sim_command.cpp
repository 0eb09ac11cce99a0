#include <fmt/core.h>

#include "base/text/strings.hpp"
#include "drivers/io/asio_reactor.hpp"
#include "drivers/sim/sim_server.hpp"
#include "host/host.hpp"
#include "host/output/terminal.hpp"
#include "tools/launch/commands.hpp"
#include "tools/launch/signals.hpp"

namespace tactus::tools {

int simCommand(const SimArguments& arguments) {
  drivers::AsioReactor reactor;
  host::Terminal terminal(reactor);
  vm::EventLoop loop(vm::Clock::Kind::Monotonic, reactor);
  try {
    const drivers::sim::Definition definition =
        drivers::sim::loadDefinition(arguments.file, arguments.device, terminal);
    const drivers::sim::SimServer server(definition, arguments.port, reactor, loop.timers());
    int signal = 0;
    reactor.onSignals(stopSignals(), [&signal](int number) { signal = number; });
    terminal.output().write(fmt::format("{} is listening on tcp://127.0.0.1:{}\n",
                                        quote(definition.name), server.port()));
    while (signal == 0) loop.advance();
    return host::SignalBase + signal;
  } catch (const InputError& error) {
    terminal.report(error.diagnostic);
    return host::Refused;
  }
}

}  // namespace tactus::tools
