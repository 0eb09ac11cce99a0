#include "drivers/guard/guards.hpp"

#include <algorithm>
#include <array>

#include "base/scpi/node_command.hpp"
#include "base/text/strings.hpp"
#include "drivers/address/node_options.hpp"
#include "drivers/bridge/reply_to.hpp"

namespace tactus::drivers {
namespace {

std::vector<std::string> namesIn(driver::Settings& node, const std::string& key) {
  std::vector<std::string> names;
  for (driver::Settings* item : node.groups(key)) names.push_back(item->text("name").value_or(""));
  return names;
}

// Each kind of address that isn't listed here is a plug-in's.
SyntaxPointer syntaxOfKind(std::string_view kind, driver::Settings& node) {
  constexpr std::array lines = {"",    "tcp",  "serial", "vxi11", "pipe",
                                "sim", "echo", "replay", "nats"};
  if (std::count(lines.begin(), lines.end(), kind) > 0) return lineSyntax();
  if (kind == "epics") return pvSyntax(node.text("prefix").value_or(""));
  if (kind == "modbus") return tableSyntax("registers", namesIn(node, "registers"), {});
  if (kind == "can")
    return tableSyntax("objects", namesIn(node, "objects"), {"SDO", "PDO", "FRAME", "NMT", "RTR"});
  if (kind == "zmq") return tableSyntax("", {}, {});
  return methodSyntax();
}

AddressParts partsOf(const Address& address) {
  return address.text.empty() ? AddressParts() : parseAddress(address);
}

}  // namespace

SyntaxPointer syntaxOfNode(const Address& address, const Setting& group, Reporter& reporter) {
  constexpr std::array standIns = {"sim", "echo", "replay", "nats"};
  AddressParts parts = partsOf(address);
  if (std::count(standIns.begin(), standIns.end(), parts.kind) > 0) {
    const auto configured = std::find_if(group.children.begin(), group.children.end(),
                                         [](const Setting& one) { return one.name == "address"; });
    // An address that is replaced needn't be a valid one.
    try {
      if (configured != group.children.end()) parts = partsOf({configured->text});
    } catch (const InputError&) {
      return lineSyntax();
    }
  }
  NodeOptions options(group, parts.query, address.writtenAt, reporter);
  return syntaxOfKind(parts.kind, options);
}

void Guards::checkNode(std::string_view name, std::string_view command) const {
  const auto exact = std::find_if(nodes_.begin(), nodes_.end(),
                                  [name](const Entry& node) { return node.name == name; });
  if (exact != nodes_.end()) return exact->guard.check(name, command);
  for (const Entry& node : nodes_) {
    if (equalIgnoringCase(node.name, name)) node.guard.check(node.name, command);
  }
}

void Guards::checkDevice(std::string_view name, std::string_view command) const {
  for (const Entry& devices : devices_) {
    if (matchesPattern(name, devices.name)) devices.guard.check(name, command);
  }
  checkNode(name, command);
}

void Guards::checkReplyTo(std::string_view command) const {
  command = trim(command);
  if (command.starts_with(':')) command.remove_prefix(1);
  const auto request = ReplyTo::parse(command);
  if (!request) return;
  if (const auto parts = splitNodeCommand(request->pattern)) checkNode(parts->node, parts->command);
}

}  // namespace tactus::drivers
