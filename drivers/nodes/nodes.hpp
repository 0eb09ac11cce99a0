// The instruments of an experiment, by name.
#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "base/config/config_file.hpp"
#include "drivers/address/address.hpp"
#include "drivers/bridge/bridge.hpp"
#include "drivers/channel/endpoint.hpp"
#include "drivers/channel/link_log.hpp"
#include "drivers/guard/guards.hpp"
#include "vm/tasks/withdrawals.hpp"

namespace tactus::inline base {
class ScriptError;
}
namespace tactus::vm {
class Builtins;
class Device;
class Devices;
}  // namespace tactus::vm

namespace tactus::drivers {

class AsioReactor;
class DriverChannel;
class NodeOptions;
class Plugins;

struct NodeSettings {
  std::string name;
  Address address;
  std::vector<CommandLimit> limits;
  Setting group;  // what else it may hold depends on the kind of its address
  bool addressWasReplaced = false;
  std::vector<std::string> monitors;
  Place monitorPlace;
  Address simulation;  // for a dry run
};

class Nodes final : public vm::Withdrawals::Links {
 public:
  // A command that has passed every check, and the channel that it is for.
  struct Routed {
    Channel& channel;
    std::string_view node;
    std::string_view command;
    std::string_view message;  // what the channel is given
  };

  // A node whose driver feeds points or a stream.
  struct Source {
    std::string node;
    DriverChannel& channel;
    std::string stream;
  };

  // The observers of a dry run, in which a command that breaks a limit is reported and still goes
  // out.
  struct Rehearsal {
    std::function<void(std::string_view node, std::string_view command)> sent;
    std::function<void(const ScriptError&)> onRefusal;
  };

  Nodes(AsioReactor& reactor, vm::EventLoop& loop, Reporter& reporter)
      : reactor_(reactor), loop_(loop), reporter_(reporter) {}

  // Throws InputError.
  void add(const NodeSettings& settings, Plugins& plugins);
  [[nodiscard]] const std::vector<Source>& sources() const { return sources_; }
  // Sets limits for the devices whose names match the pattern.
  void limitDevices(std::string pattern, std::vector<CommandLimit> limits);
  // Makes the bridge, through which nodes without an address are then reached.
  Bridge& openBridge(const std::string& moduleName);
  // `reach` makes the nodes whose address is nats:, and is offered each name that is unknown.
  using MakeRemote = std::function<std::unique_ptr<Endpoint>(LinkLog)>;
  void reachOtherHosts(MakeRemote make) { makeRemote_ = std::move(make); }
  [[nodiscard]] AsioReactor& reactor() const { return reactor_; }
  [[nodiscard]] Bridge* bridge() const { return bridge_.get(); }
  // Lets `wrap` put something in front of each link, and of the bridge.
  void intercept(const std::function<Channel&(const std::string& name, Channel&)>& wrap);
  void observeTraffic(TrafficObserver observer) { traffic_ = std::move(observer); }
  // Begins a dry run, in which an echo stands in for any node that is unknown.
  void rehearse(Rehearsal observers) { rehearsal_ = std::move(observers); }
  [[nodiscard]] std::vector<std::string> names() const;
  [[nodiscard]] const Endpoint& endpoint(const std::string& name) const {
    return *nodes_.at(name).link;
  }
  [[nodiscard]] bool anyReal() const;

  // Every `:NODE:COMMAND` passes through here. Throws ScriptError if it must not be sent.
  Routed route(std::string_view line, vm::Devices& devices);

  std::vector<vm::TaskId> withdraw(const vm::Withdrawal& order) override;
  void endPause(bool sendsThem) override;
  void archiveKeptBack(vm::Archive& archive) override;

  // Begins to deliver what is still queued, and to close.
  void finish();
  [[nodiscard]] bool isFinished() const;
  // Reports the commands that never went out, or failed. False if there are any.
  bool confirmDelivery();

 private:
  struct Node {
    std::unique_ptr<Endpoint> link;
    Channel* inlet = link.get();  // where messages go in: the link, or a journal's gate before it
  };

  std::unique_ptr<Endpoint> makeEndpoint(const NodeSettings& settings, NodeOptions& options,
                                         Plugins& plugins);
  void addGuard(const NodeSettings& settings);
  void check(std::string_view node, std::string_view command, bool isDevice) const;
  Routed routeToDevice(vm::Device& device, std::string_view command);

  AsioReactor& reactor_;
  vm::EventLoop& loop_;
  Reporter& reporter_;
  TrafficObserver traffic_;
  Rehearsal rehearsal_;
  MakeRemote makeRemote_;
  std::map<std::string, Node, std::less<>> nodes_;
  std::vector<Source> sources_;
  std::vector<std::pair<std::string, QueuedCommand>> keptBack_;  // each with its node
  std::unique_ptr<Bridge> bridge_;
  Channel* bridgeEntrance_ = nullptr;
  std::map<const vm::Device*, std::unique_ptr<Channel>> deviceChannels_;
  Guards guards_;
};

// Commands, REQUEST, QUERY and QUERY_BLOCK.
void addInstrumentBuiltins(vm::Builtins& builtins, Nodes& nodes);

}  // namespace tactus::drivers
