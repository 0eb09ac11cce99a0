// The instruments of an experiment, by name.
#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "drivers/address.hpp"
#include "drivers/command_limits.hpp"
#include "drivers/link/link.hpp"

namespace tactus {

class Builtins;

struct NodeSettings {
  std::string name;
  Address address;
  LinkSettings link;
  std::vector<CommandLimit> limits;
};

class Nodes {
 public:
  // A command that has passed every check, and the link that it is for.
  struct Routed {
    Link& link;
    std::string_view node;
    std::string_view command;
  };

  Nodes(AsioReactor& reactor, EventLoop& loop, Reporter& reporter)
      : reactor_(reactor), loop_(loop), reporter_(reporter) {}

  // Throws InputError.
  void add(const NodeSettings& settings);
  void observeTraffic(TrafficObserver observer) { traffic_ = std::move(observer); }
  [[nodiscard]] std::vector<std::string> names() const;
  [[nodiscard]] bool anyReal() const;

  // Every `:NODE:COMMAND` passes through here. Throws ScriptError if it must not be sent.
  Routed route(std::string_view line);

  // Begins to deliver what is still queued, and to close.
  void finish();
  [[nodiscard]] bool isFinished() const;
  // Reports the commands that never went out. False if there are any.
  bool confirmDelivery();

 private:
  struct Node {
    std::unique_ptr<Link> link;
    std::vector<CommandLimit> limits;
  };

  AsioReactor& reactor_;
  EventLoop& loop_;
  Reporter& reporter_;
  TrafficObserver traffic_;
  std::map<std::string, Node, std::less<>> nodes_;
};

// Commands, REQUEST, QUERY and QUERY_BLOCK.
void addInstrumentBuiltins(Builtins& builtins, Nodes& nodes);

}  // namespace tactus
