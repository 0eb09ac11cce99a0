// `:NODE:COMMAND`, as the compiler checks it and the drivers route it.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace tactus::inline base {

struct NodeCommand {
  std::string_view node;
  std::string_view command;
};

bool isNodeName(std::string_view name);

// The leading colon is optional. The command may be empty.
std::optional<NodeCommand> splitNodeCommand(std::string_view text);

std::string unknownNodeHint(std::string_view name, const std::vector<std::string>& known);

}  // namespace tactus::inline base
