// The operators' console: the routes of docs/reference/api.md, on a live host.
#pragma once

#include <memory>
#include <string>

namespace tactus {

class AsioReactor;
class Control;

class Console {
 public:
  // Throws InputError.
  Console(Control& control, std::uint16_t port, AsioReactor& reactor);
  ~Console();
  Console(const Console&) = delete;
  Console& operator=(const Console&) = delete;

  [[nodiscard]] std::string url() const;

 private:
  class Routes;
  std::shared_ptr<Routes> routes_;
};

}  // namespace tactus
