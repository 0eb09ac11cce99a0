// The RPC connection under a link of liblxi.
#pragma once

#include <rpc/rpc.h>

#include <chrono>
#include <string>

namespace tactus::driver {

// Left to itself, liblxi leaks a socket each time that it gives up waiting, so an instrument that
// is off would use them all up within an hour. And its clnt_create(), if that is libtirpc 1.3.3's,
// frees memory twice when an instrument has gone. So we connect, and hand it the result.
class CoreChannel {
 public:
  // Throws a Failure.
  CoreChannel(const std::string& host, const std::string& device);
  ~CoreChannel();
  CoreChannel(const CoreChannel&) = delete;
  CoreChannel& operator=(const CoreChannel&) = delete;

  // For liblxi's functions.
  [[nodiscard]] int link() const { return link_; }
  // So that each call ends soon after this, also if the instrument hangs.
  void expectWithin(std::chrono::milliseconds timeout);

 private:
  CLIENT* client_ = nullptr;  // liblxi's, or null if it has made its own
  int link_ = -1;
};

}  // namespace tactus::driver
