// A file descriptor on the event loop.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <string_view>

namespace tactus::drivers {

class AsioReactor;

// Owns the descriptor, and makes it non-blocking. No callback comes once this is destroyed.
class Descriptor {
 public:
  // `error` is 0 if the operation only has to wait.
  struct Transfer {
    std::size_t bytes = 0;
    int error = 0;
  };
  static constexpr int ended = -1;

  Descriptor(AsioReactor& reactor, int number);
  ~Descriptor();
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;

  [[nodiscard]] int number() const;
  // Appends what has come, up to the capacity of a pipe.
  Transfer read(std::string& bytes) const;
  [[nodiscard]] Transfer write(std::string_view bytes) const;
  // Each calls back once.
  void whenReadable(std::function<void()> callback);
  void whenWritable(std::function<void()> callback);

 private:
  struct State;
  std::shared_ptr<State> state_;
};

}  // namespace tactus::drivers
