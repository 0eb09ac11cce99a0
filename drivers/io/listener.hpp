// A TCP port that takes connections.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>

namespace tactus::drivers {

class AsioReactor;

// Accepts connections until it is destroyed.
class Listener {
 public:
  using OnConnection =
      std::function<void(int descriptor, const std::string& host, std::uint16_t port)>;

  // Throws InputError.
  Listener(const std::string& address, std::uint16_t port, AsioReactor& reactor,
           OnConnection onConnection);
  ~Listener();
  Listener(const Listener&) = delete;
  Listener& operator=(const Listener&) = delete;

  [[nodiscard]] std::uint16_t port() const;

 private:
  struct State;
  std::shared_ptr<State> state_;
};

}  // namespace tactus::drivers
