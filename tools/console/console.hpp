// The operators' console: the routes of docs/reference/api.md, on a live host.
#pragma once

#include <memory>
#include <string>

namespace tactus::drivers {
class AsioReactor;
}
namespace tactus::host {
class Control;
}

namespace tactus::tools {

class Console {
 public:
  // Throws InputError.
  Console(host::Control& control, std::uint16_t port, drivers::AsioReactor& reactor);
  ~Console();
  Console(const Console&) = delete;
  Console& operator=(const Console&) = delete;

  [[nodiscard]] std::string url() const;

 private:
  class Routes;
  std::shared_ptr<Routes> routes_;
};

}  // namespace tactus::tools
