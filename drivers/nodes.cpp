#include "drivers/nodes.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "drivers/device_channel.hpp"
#include "vm/devices.hpp"
#include "vm/node_command.hpp"
#include "vm/script_error.hpp"
#include "vm/text/strings.hpp"

namespace tactus {

void Nodes::add(const NodeSettings& settings) {
  auto transport = makeTransport(settings.address, reactor_, loop_, reporter_);
  LinkVoice voice{settings.name, settings.address.text, reporter_, traffic_};
  nodes_[settings.name] = {
      std::make_unique<Link>(std::move(transport), settings.link, std::move(voice), loop_),
      settings.limits};
}

Bridge& Nodes::openBridge(const std::string& moduleName,
                          const std::vector<NodeSettings>& configured) {
  for (const NodeSettings& node : configured) bridgedLimits_[node.name] = node.limits;
  bridge_ = std::make_unique<Bridge>(moduleName, loop_, reporter_);
  bridgeEntrance_ = bridge_.get();
  return *bridge_;
}

void Nodes::intercept(const std::function<Channel&(const std::string&, Channel&)>& wrap) {
  for (auto& [name, node] : nodes_) node.entrance = &wrap(name, *node.link);
  if (bridge_) bridgeEntrance_ = &wrap("the COM handler", *bridge_);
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

Nodes::Routed Nodes::route(std::string_view line, Devices& devices) {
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
    enforceLimits(found->first, command, found->second.limits);
    return {*found->second.entrance, found->first, command, command};
  }
  if (Device* device = devices.find(parts->node)) return routeToDevice(*device, command);
  if (bridge_) {
    if (const auto limits = bridgedLimits_.find(parts->node); limits != bridgedLimits_.end())
      enforceLimits(limits->first, command, limits->second);
    return {*bridgeEntrance_, parts->node, command, line.substr(line.starts_with(':') ? 1 : 0)};
  }
  throw ScriptError(fmt::format("there is no node {}", parts->node),
                    unknownNodeHint(parts->node, names()));
}

Nodes::Routed Nodes::routeToDevice(Device& device, std::string_view command) {
  if (!device.takesCommands())
    throw ScriptError(
        fmt::format("the device {} failed to start, or has no command()", device.name()));
  for (const auto& [pattern, limits] : deviceLimits_) {
    if (matchesPattern(device.name(), pattern)) enforceLimits(device.name(), command, limits);
  }
  std::unique_ptr<Channel>& channel = deviceChannels_[&device];
  if (!channel) channel = std::make_unique<DeviceChannel>(device, loop_.timers(), traffic_);
  return {*channel, device.name(), command, command};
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
  const auto check = [&](const std::string& name, const std::string& prefix,
                         const std::vector<std::string>& commands, const std::string& problem) {
    constexpr std::size_t shownAtEachEnd = 25;
    if (commands.empty()) return;
    delivered = false;
    Diagnostic error{.message = fmt::format("{} didn't get {}: {}", name,
                                            counted(commands.size(), "command"), problem)};
    for (std::size_t index = 0; index < commands.size(); ++index) {
      if (index == shownAtEachEnd && commands.size() > 2 * shownAtEachEnd) {
        error.notes.push_back(
            {{}, fmt::format("… and {} more", commands.size() - (2 * shownAtEachEnd))});
        index = commands.size() - shownAtEachEnd;
      }
      error.notes.push_back({{}, "unsent: " + prefix + abbreviate(commands[index], 200)});
    }
    reporter_.report(std::move(error));
  };
  for (const auto& [name, node] : nodes_)
    check(name, ":" + name + ":", node.link->undelivered(), node.link->problem());
  if (bridge_) check("the COM handler", "", bridge_->undelivered(), "none was there to take them");
  return delivered;
}

}  // namespace tactus
