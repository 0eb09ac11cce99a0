#include "tools/server/access.hpp"

#include <arpa/inet.h>
#include <fmt/core.h>

#include <algorithm>

#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"

namespace tactus::tools {

Access::Access(const host::ServerSettings& settings)
    : address_(settings.address == "localhost" ? "127.0.0.1" : settings.address),
      token_(settings.token) {
  if (!parse(address_) || address_.find('/') != std::string::npos)
    throw InputError(settings.addressPlace, fmt::format("{} is no IP address", quote(address_)));
  for (const std::string& text : settings.allowedHosts) {
    const auto network = parse(text == "localhost" ? "127.0.0.1" : text);
    if (!network) {
      throw InputError(settings.allowedHostsPlace, fmt::format("{} is no IP address", quote(text)),
                       "write addresses or networks, as in \"10.0.0.7\" or \"10.0.0.0/24\"");
    }
    allowed_.push_back(*network);
  }
  if (!isLoopback(address_) && token_.empty() && allowed_.empty()) {
    throw InputError(settings.addressPlace,
                     fmt::format("anyone who can reach {} could give commands", address_),
                     "set a token or allowedHosts, or listen on 127.0.0.1");
  }
}

std::optional<Access::Network> Access::parse(const std::string& text) {
  const std::size_t slash = text.find('/');
  const std::string host = text.substr(0, slash);
  const bool isV4 = host.find(':') == std::string::npos;
  Network network;
  if (inet_pton(AF_INET6, (isV4 ? "::ffff:" + host : host).c_str(), network.bytes.data()) != 1)
    return std::nullopt;
  if (slash == std::string::npos) return network;
  const auto bits = parseWhole(text.substr(slash + 1), 10);
  if (!bits || *bits > (isV4 ? 32 : 128)) return std::nullopt;
  network.bits = static_cast<std::size_t>(*bits) + (isV4 ? 96 : 0);
  return network;
}

bool Access::holds(const Network& network, const std::string& host) {
  const auto address = parse(host);
  for (std::size_t bit = 0; address && bit < network.bits; ++bit) {
    if (((network.bytes[bit / 8] ^ address->bytes[bit / 8]) & (0x80U >> (bit % 8))) != 0)
      return false;
  }
  return address.has_value();
}

bool Access::isLoopback(const std::string& host) {
  return holds(*parse("127.0.0.0/8"), host) || holds(*parse("::1"), host);
}

bool Access::trusts(const std::string& host) const {
  if (token_.empty() && allowed_.empty()) return isLoopback(host);
  return std::any_of(allowed_.begin(), allowed_.end(),
                     [&host](const Network& network) { return holds(network, host); });
}

bool isSecret(std::string_view given, std::string_view secret) {
  unsigned difference = given.size() == secret.size() && !secret.empty() ? 0 : 1;
  for (std::size_t at = 0; at < std::min(given.size(), secret.size()); ++at)
    difference |= given[at] ^ secret[at];
  return difference == 0;
}

bool looksLikeBrowser(std::string_view firstBytes) {
  constexpr std::string_view tlsHandshake = "\x16\x03";
  const std::vector<std::string_view> words =
      split(trim(firstBytes.substr(0, firstBytes.find('\n'))), " ");
  const bool hasPath =
      words.size() > 1 && words[1].starts_with('/') &&
      (words[0] == "GET" || words[0] == "POST" || words[0] == "HEAD" || words[0] == "OPTIONS");
  return firstBytes.starts_with(tlsHandshake) || hasPath ||
         (words.size() == 3 && words[2].starts_with("HTTP/"));
}

}  // namespace tactus::tools
