// A link to an instrument, with the procedures of VXI-11's core channel.
#pragma once

#include "drivers/vxi11/rpc_client.hpp"

namespace tactus::drivers::vxi11 {

using Clock = std::chrono::steady_clock;

// The specification's codes, and two of our own.
// NOLINTNEXTLINE(performance-enum-size): an instrument may send any code of 32 bits
enum class Error : std::int64_t {
  None = 0,
  InvalidLink = 4,
  Timeout = 15,
  InputOutput = 17,
  NoResults = -1,
  TooLong = -2,
};
std::string describe(Error error);

class CoreChannel {
 public:
  struct Written {
    Error error;
    std::size_t size;  // how much the instrument has taken
  };
  struct Reply {
    Error error;
    std::string bytes;  // after an error, as far as they came
  };

  // Throws a Failure.
  CoreChannel(const std::string& host, const std::string& device);
  ~CoreChannel();
  CoreChannel(const CoreChannel&) = delete;
  CoreChannel& operator=(const CoreChannel&) = delete;

  // A whole message, with END on its last byte.
  Written write(std::string_view message, Clock::time_point deadline);
  // A whole message, up to END.
  Reply read(std::size_t limit, Clock::time_point deadline);
  // Makes the instrument forget what it has taken, and what it was going to say.
  void clear();

  [[nodiscard]] bool isBroken() const { return client_.isBroken(); }
  // Ends a call that is under way. Any thread may call it.
  void hangUp() const { client_.hangUp(); }

 private:
  RpcClient client_;
  std::uint32_t link_ = 0;
  std::size_t largestWrite_ = 0;
};

}  // namespace tactus::drivers::vxi11
