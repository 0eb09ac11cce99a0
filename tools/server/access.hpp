// Who may give commands to a server.
#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

#include "host/config/server_settings.hpp"

namespace tactus::tools {

// Compares in constant time, so that the time doesn't give the secret away. Nothing matches an
// empty secret.
bool isSecret(std::string_view given, std::string_view secret);

class Access {
 public:
  // Throws InputError if the server would be open to anyone on the network.
  explicit Access(const host::ServerSettings& settings);

  [[nodiscard]] const std::string& address() const { return address_; }
  // Whether that host may give commands without a token.
  [[nodiscard]] bool trusts(const std::string& host) const;
  [[nodiscard]] bool hasToken() const { return !token_.empty(); }
  [[nodiscard]] bool isToken(std::string_view given) const { return isSecret(given, token_); }

 private:
  // IPv4 is mapped into IPv6.
  struct Network {
    std::array<unsigned char, 16> bytes{};
    std::size_t bits = 128;
  };

  static std::optional<Network> parse(const std::string& text);
  static bool holds(const Network& network, const std::string& host);
  static bool isLoopback(const std::string& host);

  std::string address_;
  std::string token_;
  std::vector<Network> allowed_;
};

// Whether a connection begins with HTTP or TLS. A web page can make a browser send such a request
// to any port, with commands of its choice further on.
bool looksLikeBrowser(std::string_view firstBytes);

}  // namespace tactus::tools
