// The interface of a byte stream to an instrument. Each kind has a folder; link/ does the rest.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "base/time/nanoseconds.hpp"

namespace tactus::drivers {

// No method blocks.
class Transport {
 public:
  class Listener {
   public:
    virtual ~Listener() = default;
    virtual void opened() = 0;
    virtual void received(std::string_view bytes) = 0;
    // There is room again, after a write that didn't take everything.
    virtual void writable() = 0;
    // Opening failed, or the connection has ended. `unacknowledged` is how many written bytes are
    // known not to have arrived.
    virtual void closed(const std::string& reason, std::size_t unacknowledged) = 0;
  };

  struct Traits {
    bool simulated = false;  // runs on the script's clock, and answers within write()
    // How long the peer needs to answer something that it wasn't expected to answer.
    Nanoseconds replyWindow = 0;
    // How long a reply that is overdue is waited for, before the connection is replaced.
    Nanoseconds lateReply = 0;
    // There is no connection whose replacement would get rid of such a reply.
    bool keepsLateReplies = false;
    // Closing would interrupt the peer, which hangs up by itself once it has done its work.
    bool hangsUp = false;
    // Closing destroys the bytes that the peer hasn't confirmed, and does it no other harm.
    bool closingRecalls = false;
    std::string terminator = "\n";
    std::string replyTerminator;  // derived from the terminator if empty
  };

  virtual ~Transport() = default;

  [[nodiscard]] virtual Traits traits() const = 0;
  // Leads to opened() or closed(), which may come before it returns.
  virtual void open(Listener& listener) = 0;
  // Gives the number of bytes that it took. It never calls the listener.
  virtual std::size_t write(std::string_view bytes) = 0;
  // Hands over whatever has arrived, now.
  virtual void drain() = 0;
  // While paused, what arrives stays with the operating system, which holds the peer back.
  virtual void pauseReading(bool /*paused*/) {}
  // Tells the peer that nothing more will come. closed() follows once it has worked everything off.
  virtual void finishWriting() = 0;
  // Written bytes that the peer hasn't confirmed.
  [[nodiscard]] virtual std::size_t unacknowledged() const = 0;
  // Closes at once, without calling the listener.
  virtual void close() = 0;
};

}  // namespace tactus::drivers
