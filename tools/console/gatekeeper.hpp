// Which requests the console takes, and from whom.
#pragma once

#include "tools/console/http.hpp"
#include "tools/server/access.hpp"

namespace tactus::tools {

// Any thread may call any method.
class Gatekeeper {
 public:
  enum class Role : std::uint8_t { Nobody, Observer, Operator };

  // Throws InputError.
  explicit Gatekeeper(const host::ServerSettings& settings);

  [[nodiscard]] const std::string& address() const { return access_.address(); }
  // Why a request may come from another site's page. Empty if it can't.
  [[nodiscard]] std::string screen(const http::Request& request) const;
  [[nodiscard]] Role roleOf(const http::Request& request) const;

 private:
  Access access_;
  std::string observerToken_;
  std::vector<std::string> hostNames_;
};

}  // namespace tactus::tools
