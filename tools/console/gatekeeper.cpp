#include "tools/console/gatekeeper.hpp"

#include <arpa/inet.h>
#include <unistd.h>

#include <algorithm>

#include "base/text/strings.hpp"

namespace tactus::tools {

Gatekeeper::Gatekeeper(const host::ServerSettings& settings)
    : access_(settings), observerToken_(settings.observerToken), hostNames_(settings.httpHosts) {
  std::array<char, 256> own{};
  gethostname(own.data(), own.size() - 1);
  hostNames_.insert(hostNames_.end(),
                    {"localhost", "127.0.0.1", "::1", own.data(), access_.address()});
}

// Another site can point a name of its own at this computer, but can't make a browser send ours.
std::string Gatekeeper::screen(const http::Request& request) const {
  const std::string host = http::fieldOf(request.headers, "host");
  const std::string name =
      host.starts_with('[') ? host.substr(1, host.find(']') - 1) : host.substr(0, host.find(':'));
  std::array<unsigned char, 16> bytes{};
  const bool isAnyOfOurs =
      (address() == "0.0.0.0" || address() == "::") &&
      inet_pton(host.starts_with('[') ? AF_INET6 : AF_INET, name.c_str(), bytes.data()) == 1;
  if (!isAnyOfOurs && std::none_of(hostNames_.begin(), hostNames_.end(), [&](const auto& known) {
        return equalIgnoringCase(known, name);
      }))
    return "this server doesn't go by that name; httpHosts in its configuration can add one";
  const std::string origin = http::fieldOf(request.headers, "origin");
  if (request.headers.contains("origin") && origin != "http://" + host &&
      origin != "https://" + host)
    return "a request from another site's page is refused";
  return {};
}

Gatekeeper::Role Gatekeeper::roleOf(const http::Request& request) const {
  constexpr std::string_view scheme = "Bearer ";
  const std::string given = http::fieldOf(request.headers, "authorization");
  const std::string token = given.starts_with(scheme) ? given.substr(scheme.size()) : "";
  if (isSecret(token, observerToken_)) return Role::Observer;
  return access_.isToken(token) || access_.trusts(request.peer) ? Role::Operator : Role::Nobody;
}

}  // namespace tactus::tools
