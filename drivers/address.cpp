#include "drivers/address.hpp"

#include <fmt/core.h>

#include "drivers/sim/definition.hpp"
#include "drivers/sim/sim_transport.hpp"
#include "drivers/tcp/tcp_transport.hpp"
#include "vm/event_loop.hpp"
#include "vm/text/numbers.hpp"
#include "vm/text/strings.hpp"
#include "vm/text/text_file.hpp"

namespace tactus {
namespace {

[[noreturn]] void refuse(const Address& address, std::string_view problem) {
  throw InputError(
      address.writtenAt, fmt::format("the address {} {}", excerpt(address.text), problem),
      "addresses look like tcp://HOST:PORT, TCPIP::HOST::PORT::SOCKET or sim:FILE.yaml");
}

std::unique_ptr<Transport> tcp(const Address& address, std::string_view hostAndPort,
                               std::string_view separator, AsioReactor& reactor) {
  const std::size_t cut = hostAndPort.rfind(separator);
  if (cut == std::string_view::npos || hostAndPort.ends_with(']')) refuse(address, "has no port");
  std::string_view host = hostAndPort.substr(0, cut);
  const bool bracketed = host.starts_with('[') && host.ends_with(']');
  if (bracketed) host = host.substr(1, host.size() - 2);
  if (host.empty() || wordLength(host, bracketed ? ":.%" : ".-") != host.size())
    refuse(address, "has no valid host");
  const double port = parseWhole(hostAndPort.substr(cut + separator.size()), 10).value_or(0);
  if (port < 1 || port > UINT16_MAX) refuse(address, "needs a port from 1 to 65535");
  return makeTcpTransport(reactor, std::string(host), static_cast<std::uint16_t>(port));
}

std::unique_ptr<Transport> simulation(const Address& address, std::string_view fileAndDevice,
                                      EventLoop& loop, Reporter& reporter) {
  const std::size_t hash = std::min(fileAndDevice.rfind('#'), fileAndDevice.size());
  const std::string path =
      pathBeside(address.writtenAt.file, std::string(fileAndDevice.substr(0, hash)));
  const std::string device(fileAndDevice.substr(std::min(hash + 1, fileAndDevice.size())));
  if (hash == 0) refuse(address, "names no file");
  try {
    return sim::makeSimTransport(sim::loadDefinition(path, device, reporter), loop.timers());
  } catch (InputError& error) {
    if (error.diagnostic.place.file.empty()) error.diagnostic.place = address.writtenAt;
    throw;
  }
}

}  // namespace

std::unique_ptr<Transport> makeTransport(const Address& address, AsioReactor& reactor,
                                         EventLoop& loop, Reporter& reporter) {
  std::string_view text = trim(address.text);
  const std::string lower = toLower(text);
  if (lower.starts_with("sim:")) return simulation(address, text.substr(4), loop, reporter);
  if (lower.starts_with("tcp://"))
    return tcp(address, text.substr(6, text.size() - (text.ends_with('/') ? 7 : 6)), ":", reactor);
  if (constexpr std::string_view tail = "::socket";
      lower.starts_with("tcpip") && lower.ends_with(tail)) {
    text.remove_suffix(tail.size());
    return tcp(address, text.substr(std::min(text.find("::"), text.size() - 2) + 2), "::", reactor);
  }
  const bool namesKind = lower.find("://") != std::string::npos || lower.starts_with("pipe:") ||
                         lower.ends_with("::instr");
  refuse(address, namesKind ? "is of a kind that this version has no driver for"
                            : "doesn't say what kind of link it is");
}

}  // namespace tactus
