// What the module around libnats offers. Any thread may call any method.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

namespace tactus::host::nats {

struct Access {
  std::vector<std::string> urls;
  std::string user;
  std::string password;
  std::string token;
  std::string credentials;  // these four are paths
  std::string authority;
  std::string certificate;
  std::string key;
  int replicas = 1;
};

class NatsClient {
 public:
  // These come on the library's threads. Messages keep their order.
  struct Events {
    std::function<void(std::string subject, std::string bytes)> message;
    std::function<void(bool isUp, std::string where)> link;
  };
  struct Entry {
    std::string value;
    std::uint64_t revision = 0;  // 0 if there is none
  };

  virtual ~NatsClient() = default;

  // Tries once, and from then on in the background. Throws std::runtime_error if the settings are
  // wrong or the server refuses them.
  virtual void connect() = 0;
  [[nodiscard]] virtual bool isUp() = 0;
  // Neither waits. A message is dropped if there is no connection, or too much is waiting for it.
  virtual void subscribe(std::string subject) = 0;
  virtual void publish(std::string subject, std::string bytes) = 0;
  // The server's `max_payload`.
  [[nodiscard]] virtual std::size_t longestMessage() = 0;
  // What the server, or the library for it, has refused since the last call. Each is told once.
  virtual std::vector<std::string> takeRefusals() = 0;
  // Sends what is waiting, and waits briefly for any refusal of it. Nothing is sent afterwards.
  virtual void finish() = 0;

  // The key-value store, for one thread. They wait, and throw std::runtime_error.
  virtual Entry get(const std::string& key) = 0;
  // Gives the new revision. With `expected`, it fails unless that is the key's revision.
  virtual std::uint64_t put(const std::string& key, const std::string& value,
                            std::optional<std::uint64_t> expected) = 0;
};

using MakeClient = NatsClient*(const Access& access, const std::string& client,
                               const std::string& bucket, NatsClient::Events events);

}  // namespace tactus::host::nats
