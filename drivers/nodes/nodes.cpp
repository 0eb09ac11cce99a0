#include "drivers/nodes/nodes.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/diagnostics/script_error.hpp"
#include "base/scpi/node_command.hpp"
#include "base/text/strings.hpp"
#include "data/points/names.hpp"
#include "drivers/address/node_options.hpp"
#include "drivers/device/device_channel.hpp"
#include "drivers/link/link.hpp"
#include "drivers/nodes/transports.hpp"
#include "drivers/plugins/plugins.hpp"
#include "drivers/stand_in/stand_in.hpp"
#include "drivers/threaded/driver_channel.hpp"
#include "vm/bytecode/archive.hpp"
#include "vm/devices/devices.hpp"

namespace tactus::drivers {
namespace {

constexpr const char* bridgeName = "the COM handler";

}  // namespace

void Nodes::add(const NodeSettings& settings, Plugins& plugins) {
  const bool hasAddress = !settings.address.text.empty();
  const std::string query = hasAddress ? parseAddress(settings.address).query : "";
  NodeOptions options(settings.group, query, settings.address.writtenAt, reporter_);
  for (const char* key : {"name", "address", "sim", "limits"}) options.reader().has(key);
  if (hasAddress) nodes_[settings.name] = {makeEndpoint(settings, options, plugins)};
  if (!settings.group.children.empty()) addGuard(settings);
  // The settings of one kind of link are no mistake when another stands in for it.
  if (!hasAddress) readLinkSettings(options.reader());
  if (!settings.addressWasReplaced || !query.empty()) options.warnOfUnknownKeys();
}

void Nodes::addGuard(const NodeSettings& settings) {
  Guard guard(settings.limits, settings.limits.empty()
                                   ? nullptr
                                   : syntaxOfNode(settings.address, settings.group, reporter_));
  guard.warnOfIdleLimits(settings.name, reporter_);
  guards_.addNode(settings.name, std::move(guard));
}

void Nodes::limitDevices(std::string pattern, std::vector<CommandLimit> limits) {
  Guard guard(std::move(limits), methodSyntax());
  guard.warnOfIdleLimits(pattern, reporter_);
  guards_.addDevices(std::move(pattern), std::move(guard));
}

std::unique_ptr<Endpoint> Nodes::makeEndpoint(const NodeSettings& settings, NodeOptions& options,
                                              Plugins& plugins) {
  const Address& address = settings.address;
  LinkLog log{settings.name, address.text, reporter_, traffic_};
  const auto checkMonitors = [&](bool areTaken) {
    if (settings.monitors.empty() || areTaken) return;
    throw InputError(
        settings.monitorPlace,
        fmt::format("{} sends nothing by itself, so it can't be monitored", settings.name),
        "poll it, with query in place of monitor");
  };
  if (auto transport = makeTransport(address, settings.name, options, reactor_, loop_, reporter_)) {
    checkMonitors(false);
    return std::make_unique<Link>(std::move(transport), readLinkSettings(options.reader()),
                                  std::move(log), loop_);
  }
  const AddressParts parts = parseAddress(address);
  if (parts.kind == "nats") {
    checkMonitors(false);
    if (makeRemote_) return makeRemote_(std::move(log));
    throw InputError(
        address.writtenAt,
        fmt::format("{} is another host's, but no NATS server is given", settings.name),
        "add --nats URL");
  }
  if (parts.kind == "echo" || parts.kind == "replay") {
    checkMonitors(false);
    return parts.kind == "echo" ? makeEcho(std::move(log), loop_.timers())
                                : makeReplay(address, parts.target, std::move(log), loop_.timers());
  }
  auto driver = plugins.make(parts.kind, address.writtenAt);
  if (!driver) refuseAddress(address, "is of a kind that this version has no driver for");
  const auto stream = options.text("stream");
  const auto thread = std::make_shared<DriverThread>(
      std::move(driver), parts.target, DriverThread::Feeds{settings.monitors, stream.has_value()},
      loop_);
  try {
    thread->load(options);
    if (stream) data::checkName(*stream, "stream");
  } catch (const InputError&) {
    throw;
  } catch (const std::exception& error) {
    throw InputError(address.writtenAt, fmt::format("{}: {}", settings.name, error.what()));
  }
  const DriverThread::Feeds& feeds = thread->feeds();
  checkMonitors(feeds.monitorsWereTaken);
  if (stream && !feeds.streamWasTaken)
    options.refuse("stream", "this kind of node records no stream");
  auto channel = std::make_unique<DriverChannel>(
      thread, options.reader().duration("gap").value_or(0), std::move(log), loop_);
  if (feeds.hasStream || !feeds.monitors.empty())
    sources_.push_back(
        {settings.name, *channel, feeds.hasStream ? stream.value_or(settings.name) : ""});
  return channel;
}

Bridge& Nodes::openBridge(const std::string& moduleName) {
  bridge_ = std::make_unique<Bridge>(moduleName, loop_, reporter_);
  bridgeEntrance_ = bridge_.get();
  return *bridge_;
}

void Nodes::intercept(const std::function<Channel&(const std::string&, Channel&)>& wrap) {
  for (auto& [name, node] : nodes_) node.inlet = &wrap(name, *node.link);
  if (bridge_) bridgeEntrance_ = &wrap(bridgeName, *bridge_);
}

std::vector<std::string> Nodes::names() const {
  std::vector<std::string> known;
  known.reserve(nodes_.size());
  for (const auto& [name, node] : nodes_) known.push_back(name);
  return known;
}

bool Nodes::anyReal() const {
  return std::any_of(nodes_.begin(), nodes_.end(),
                     [](const auto& entry) { return !entry.second.link->isSimulated(); });
}

void Nodes::check(std::string_view node, std::string_view command, bool isDevice) const try {
  if (isDevice) return guards_.checkDevice(node, command);
  guards_.checkNode(node, command);
} catch (const ScriptError& error) {
  if (!rehearsal_.onRefusal) throw;
  rehearsal_.onRefusal(error);
}

Nodes::Routed Nodes::route(std::string_view line, vm::Devices& devices) {
  const auto parts = splitNodeCommand(line);
  if (!parts || trim(parts->command).empty()) {
    throw ScriptError(fmt::format("{} needs a node and a command", excerpt(line)),
                      "the form is :NODE:COMMAND, as in :HV:OUTPUT ON");
  }
  const std::string_view command = parts->command.substr(parts->command.find_first_not_of(' '));
  const auto found = nodes_.find(parts->node);
  if (command.find_first_of("\r\n") != std::string_view::npos ||
      (found != nodes_.end() &&
       command.find(found->second.link->terminator()) != std::string_view::npos)) {
    throw ScriptError(fmt::format(
        "{} was not sent, because a command can't hold a line break or its node's terminator",
        excerpt(line)));
  }
  if (found != nodes_.end()) {
    check(found->first, command, false);
    if (rehearsal_.sent) rehearsal_.sent(found->first, command);
    return {*found->second.inlet, found->first, command, command};
  }
  if (vm::Device* device = devices.find(parts->node)) return routeToDevice(*device, command);
  if (const vm::DeviceSettings* entry = devices.withoutClass(parts->node))
    throw ScriptError(vm::describeMissingClass(entry->name, entry->className));
  const std::string name(parts->node);
  std::unique_ptr<Endpoint> added;
  if (makeRemote_) added = makeRemote_({name, "nats:", reporter_, traffic_});
  if (rehearsal_.sent) added = makeEcho({name, "echo:", reporter_, traffic_}, loop_.timers());
  if (added) {
    nodes_[name] = {std::move(added)};
    return route(line, devices);
  }
  if (bridge_) {
    guards_.checkNode(parts->node, command);
    guards_.checkReplyTo(command);
    return {*bridgeEntrance_, parts->node, command, line.substr(line.starts_with(':') ? 1 : 0)};
  }
  throw ScriptError(fmt::format("there is no node {}", parts->node),
                    unknownNodeHint(parts->node, names()));
}

Nodes::Routed Nodes::routeToDevice(vm::Device& device, std::string_view command) {
  if (!device.takesCommands())
    throw ScriptError(
        fmt::format("the device {} failed to start, or has no command()", device.name()));
  check(device.name(), command, true);
  if (rehearsal_.sent) rehearsal_.sent(device.name(), command);
  std::unique_ptr<Channel>& channel = deviceChannels_[&device];
  if (!channel) channel = std::make_unique<DeviceChannel>(device, loop_.timers(), traffic_);
  return {*channel, device.name(), command, command};
}

std::vector<vm::TaskId> Nodes::withdraw(const vm::Withdrawal& order) {
  std::vector<vm::TaskId> tasks;
  const auto withdrawFrom = [&](Channel& channel, const std::string& name,
                                const std::string& prefix, bool isSimulated) {
    if (order.reach ==
        (isSimulated ? vm::Withdrawal::Reach::Real : vm::Withdrawal::Reach::Simulated))
      return;
    std::vector<std::string> lines;
    for (QueuedCommand& command : channel.withdraw(order)) {
      lines.push_back(prefix + command.text);
      tasks.push_back(command.envelope.task);
      if (order.isForPause) {
        keptBack_.emplace_back(name, std::move(command));
      } else {
        command.envelope.end("it was withdrawn");
      }
    }
    vm::reportWithdrawn(reporter_, order, name, lines);
  };
  for (auto& [name, node] : nodes_)
    withdrawFrom(*node.inlet, name, ":" + name + ":", node.link->isSimulated());
  if (bridge_) withdrawFrom(*bridgeEntrance_, bridgeName, ":", false);
  return tasks;
}

void Nodes::endPause(bool sendsThem) {
  for (auto& [name, command] : std::exchange(keptBack_, {})) {
    const auto node = nodes_.find(name);
    if (!sendsThem) continue;
    if (node != nodes_.end()) {
      node->second.inlet->submit(std::move(command));
    } else if (name == bridgeName && bridge_) {
      bridgeEntrance_->submit(std::move(command));
    } else {
      reporter_.report({.message = fmt::format("{} can't be sent, because {} has no address now",
                                               excerpt(command.text), name)});
    }
  }
}

void Nodes::archiveKeptBack(vm::Archive& archive) {
  keptBack_.resize(archive.count(keptBack_.size()));
  for (auto& [name, command] : keptBack_) archive(name, command.text, command.envelope.author);
}

void Nodes::finish() {
  for (auto& [name, node] : nodes_) node.link->finish();
}

bool Nodes::isFinished() const {
  return std::all_of(nodes_.begin(), nodes_.end(),
                     [](const auto& entry) { return entry.second.link->isFinished(); });
}

bool Nodes::confirmDelivery() {
  bool delivered = true;
  const auto confirm = [&](std::string message, const std::string& prefix,
                           std::vector<std::string> commands, std::string_view label) {
    if (commands.empty()) return;
    delivered = false;
    Diagnostic error{.message = std::move(message)};
    for (std::string& command : commands) command.insert(0, prefix);
    vm::noteUnsent(error, commands, label);
    reporter_.report(std::move(error));
  };
  const auto confirmSent = [&](const std::string& name, const std::string& prefix,
                               const std::vector<std::string>& unsent, const std::string& problem) {
    confirm(fmt::format("{} didn't get {}: {}", name, counted(unsent.size(), "command"), problem),
            prefix, unsent, "unsent");
  };
  for (const auto& [name, node] : nodes_) {
    const std::vector<std::string> failed = node.link->failed();
    confirm(fmt::format("{} for {} failed or may have been lost", counted(failed.size(), "command"),
                        name),
            ":" + name + ":", failed, "failed");
    confirmSent(name, ":" + name + ":", node.link->undelivered(), node.link->problem());
  }
  if (bridge_) confirmSent(bridgeName, "", bridge_->undelivered(), "none was there to take them");
  return delivered;
}

}  // namespace tactus::drivers
