// `tactus distributor`: takes each NODE:COMMAND to the FIFO of that node.
#include <fmt/core.h>

#include <filesystem>
#include <list>

#include "base/scpi/node_command.hpp"
#include "base/text/strings.hpp"
#include "base/text/suggest.hpp"
#include "drivers/io/asio_reactor.hpp"
#include "drivers/io/listener.hpp"
#include "host/output/terminal.hpp"
#include "tools/bus/dispatcher.hpp"
#include "tools/bus/fifo.hpp"
#include "tools/launch/commands.hpp"
#include "tools/launch/signals.hpp"
#include "tools/server/access.hpp"
#include "tools/server/peer.hpp"

namespace tactus::tools {
namespace {

class Distributor {
 public:
  Distributor(const BusArguments& arguments, drivers::AsioReactor& reactor, vm::Timers& timers,
              Reporter& reporter)
      : dispatcher(arguments.folder + "/startable", reactor, reporter),
        folder_{arguments.folder},
        reactor_(reactor),
        timers_(timers),
        reporter_(reporter),
        input_(folder_.input(), reactor, reporter, [this](std::string_view line) { route(line); }) {
    recallModules();
    std::string where = folder_.input();
    if (arguments.port) {
      listener_.emplace(
          "127.0.0.1", *arguments.port, reactor,
          [this](int descriptor, const std::string&, std::uint16_t) { addCaller(descriptor); });
      where += fmt::format(", and for the dispatcher on 127.0.0.1:{}", listener_->port());
    }
    reporter.report({Severity::Note, {}, "listening on " + where});
  }

  [[nodiscard]] bool confirmDelivery() const {
    return std::count_if(modules_.begin(), modules_.end(), [](const auto& entry) {
             return !entry.second.downstream->confirmDelivery();
           }) == 0;
  }

  Dispatcher dispatcher;

 private:
  struct Module {
    std::string upstreamPath;
    std::unique_ptr<FifoReader> upstream;
    std::unique_ptr<FifoWriter> downstream;
  };

  // So that modules needn't register again when the distributor is restarted.
  void recallModules() {
    constexpr std::string_view ending = "_downstream";
    std::error_code ignored;
    for (const auto& entry : std::filesystem::directory_iterator(folder_.fifos(), ignored)) {
      const std::string file = entry.path().filename();
      if (file.starts_with('_') && file.ends_with(ending) && file.size() > ending.size() + 1)
        route(fmt::format("n2sim:register '{}'", file.substr(1, file.size() - ending.size() - 1)));
    }
  }

  void route(std::string_view line) try {
    const auto parts = splitNodeCommand(line);
    if (!parts) throw InputError({}, "it doesn't begin with a node", "the form is NODE:COMMAND");
    const std::string_view command = trim(parts->command);
    if (parts->node == BusFolder::distributorName) return enrol(BusOrder::parse(command));
    if (parts->node == Dispatcher::name) return dispatcher.execute(BusOrder::parse(command));
    const auto found = modules_.find(parts->node);
    if (found != modules_.end()) return found->second.downstream->write(command);
    Suggester suggester(parts->node);
    for (const auto& [name, module] : modules_) suggester.consider(name);
    throw InputError({}, fmt::format("no module has registered as {}", parts->node),
                     suggester.hint());
  } catch (const InputError& error) {
    reporter_.report({.message = fmt::format("{} is dropped: {}", excerpt(line), error.what()),
                      .hint = error.diagnostic.hint});
  }

  void enrol(const BusOrder& order) {
    const std::vector<std::string>& words = order.arguments;
    if (order.verb != "register" || (words.size() != 1 && words.size() != 3) ||
        !isNodeName(words[0]) || words[0].find('/') != std::string::npos)
      throw InputError({}, "the form is n2sim:register 'NAME', or 'NAME','UPSTREAM','DOWNSTREAM'");
    const std::string upstream = words.size() == 3 ? words[1] : folder_.upstream(words[0]);
    const std::string downstream = words.size() == 3 ? words[2] : folder_.downstream(words[0]);
    makeFifo(downstream);
    const auto known = modules_.find(words[0]);
    if (known != modules_.end() && known->second.upstreamPath == upstream) {
      known->second.downstream->reopen(downstream);
    } else if (known != modules_.end()) {
      throw InputError(
          {}, fmt::format("{} has registered with {}", words[0], known->second.upstreamPath));
    } else {
      auto reader = std::make_unique<FifoReader>(upstream, reactor_, reporter_,
                                                 [this](std::string_view line) { route(line); });
      modules_[words[0]] = {upstream, std::move(reader),
                            std::make_unique<FifoWriter>(downstream, reactor_, timers_, reporter_)};
    }
    reporter_.report({Severity::Note, {}, words[0] + " has registered"});
  }

  void addCaller(int descriptor) {
    const auto caller = callers_.emplace(callers_.end());
    const auto listen = [this, caller] {
      bool isWelcome = true;
      for (std::string line; isWelcome && (*caller)->takeLine(line);) {
        isWelcome = !looksLikeBrowser(line + '\n');
        if (isWelcome && !trim(line).empty())
          route(line.starts_with(Dispatcher::name) ? line
                                                   : fmt::format("{}:{}", Dispatcher::name, line));
      }
      if (!isWelcome || (*caller)->inputHasEnded() || (*caller)->unread().size() > 65536)
        callers_.erase(caller);
    };
    caller->emplace(descriptor, reactor_, Peer::Handlers{listen, [] {}});
    listen();
  }

  BusFolder folder_;
  drivers::AsioReactor& reactor_;
  vm::Timers& timers_;
  Reporter& reporter_;
  FifoReader input_;
  std::map<std::string, Module, std::less<>> modules_;
  std::list<std::optional<Peer>> callers_;
  std::optional<drivers::Listener> listener_;
};

}  // namespace

int distributorCommand(const BusArguments& arguments) {
  drivers::AsioReactor reactor;
  host::Terminal terminal(reactor);
  vm::EventLoop loop(vm::Clock::Kind::Monotonic, reactor);
  int signal = 0;
  reactor.onSignals(stopSignals(), [&signal](int number) { signal = number; });
  try {
    Distributor distributor(arguments, reactor, loop.timers(), terminal);
    while (signal == 0) loop.advance();
    // Their last commands are still routed.
    distributor.dispatcher.finish();
    while (!distributor.dispatcher.isFinished()) loop.advance();
    return distributor.confirmDelivery() ? host::SignalBase + signal : host::FailedWhileRunning;
  } catch (const InputError& error) {
    terminal.report(error.diagnostic);
    return host::Refused;
  }
}

}  // namespace tactus::tools
