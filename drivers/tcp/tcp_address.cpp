#include "drivers/tcp/tcp_address.hpp"

#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"
#include "drivers/tcp/tcp_transport.hpp"

namespace tactus::drivers {

std::unique_ptr<Transport> makePortTransport(const Address& address, AsioReactor& reactor) {
  const AddressParts parts = parseAddress(address);
  if (parts.kind != "tcp") refuseAddress(address, "is no TCP port");
  std::string_view target = parts.target;
  if (target.ends_with('/')) target.remove_suffix(1);
  const std::size_t cut = target.rfind(':');
  if (cut == std::string_view::npos || target.ends_with(']')) refuseAddress(address, "has no port");
  std::string_view host = target.substr(0, cut);
  const bool bracketed = host.starts_with('[') && host.ends_with(']');
  if (bracketed) host = host.substr(1, host.size() - 2);
  if (host.empty() || wordLength(host, bracketed ? ":.%" : ".-") != host.size())
    refuseAddress(address, "has no valid host");
  const double port = parseWhole(target.substr(cut + 1), 10).value_or(0);
  if (port < 1 || port > UINT16_MAX) refuseAddress(address, "needs a port from 1 to 65535");
  return makeTcpTransport(reactor, std::string(host), static_cast<std::uint16_t>(port));
}

}  // namespace tactus::drivers
