// Remote procedure calls over TCP, through libtirpc.
#pragma once

#include <chrono>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace tactus::drivers::vxi11 {

using Milliseconds = std::chrono::milliseconds;

// All arguments and results of the procedures in use are some words, and then perhaps some bytes.
struct RpcValues {
  std::vector<std::uint32_t> words;
  std::optional<std::string> bytes;
};

class RpcClient {
 public:
  // Asks the host's port mapper where the program is, and connects. Throws a Failure.
  RpcClient(const std::string& host, std::uint32_t program, std::uint32_t version);
  ~RpcClient();
  RpcClient(const RpcClient&) = delete;
  RpcClient& operator=(const RpcClient&) = delete;

  // `results` has the shape that is expected. After a call without results, the client is broken.
  std::optional<RpcValues> call(std::uint32_t procedure, RpcValues arguments, RpcValues results,
                                Milliseconds patience);
  // It is also broken if the other end has hung up.
  [[nodiscard]] bool isBroken() const;
  // For any thread. It ends a call that is under way.
  void hangUp() const;

 private:
  class Connection;
  std::unique_ptr<Connection> connection_;
};

}  // namespace tactus::drivers::vxi11
