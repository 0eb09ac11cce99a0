// One connection, as lines. Reading and writing never block, and a peer that doesn't read costs
// only memory.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <string_view>

namespace tactus::drivers {
class AsioReactor;
}

namespace tactus::tools {

class Peer {
 public:
  struct Handlers {
    std::function<void()> received;  // there may be lines to take, or the input has ended
    std::function<void()> drained;   // all has been written
  };

  // Takes over the socket.
  Peer(int descriptor, drivers::AsioReactor& reactor, Handlers handlers);
  ~Peer();
  Peer(const Peer&) = delete;
  Peer& operator=(const Peer&) = delete;

  // Without its line end. False if there is none yet; more is then read.
  bool takeLine(std::string& line);
  // Bytes that have come, and aren't part of a line that was taken.
  [[nodiscard]] std::string_view unread() const;
  void discardUnread();
  [[nodiscard]] bool inputHasEnded() const;

  void write(std::string_view bytes);
  [[nodiscard]] std::size_t unwritten() const;
  // Bytes that the other computer isn't known to have got.
  [[nodiscard]] std::size_t unconfirmed() const;
  [[nodiscard]] bool isBroken() const;

 private:
  struct State;
  std::shared_ptr<State> state_;
};

}  // namespace tactus::tools
