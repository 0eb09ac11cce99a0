#include "base/scpi/node_command.hpp"

#include <fmt/core.h>

#include "base/text/strings.hpp"
#include "base/text/suggest.hpp"

namespace tactus::inline base {

bool isNodeName(std::string_view name) {
  return !name.empty() && isWordCharacter(name.front()) && wordLength(name, "-./") == name.size();
}

std::optional<NodeCommand> splitNodeCommand(std::string_view text) {
  if (text.starts_with(':')) text.remove_prefix(1);
  const std::size_t colon = text.find(':');
  if (colon == std::string_view::npos || !isNodeName(text.substr(0, colon))) return std::nullopt;
  return NodeCommand{text.substr(0, colon), text.substr(colon + 1)};
}

std::string unknownNodeHint(std::string_view name, const std::vector<std::string>& known) {
  if (std::string near = didYouMean(name, known); !near.empty()) return near;
  const std::string others =
      known.empty() ? "" : "; the known nodes are " + abbreviate(join(known, ", "));
  return fmt::format("give its address with --node {}=tcp://HOST:PORT or in the configuration{}",
                     name, others);
}

}  // namespace tactus::inline base
