// The Reactor through which the event loop waits for sockets, signals and background work.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "vm/events/event_loop.hpp"

namespace asio {
class io_context;  // NOLINT(readability-identifier-naming): Asio's own
}

namespace tactus::drivers {

class AsioReactor final : public vm::Reactor {
 public:
  AsioReactor();
  ~AsioReactor() override;
  AsioReactor(const AsioReactor&) = delete;
  AsioReactor& operator=(const AsioReactor&) = delete;

  void wait(Nanoseconds timeout) override;
  void inBackground(std::function<void()> work, std::function<void()> done) override;
  void post(std::function<void()> callback) override;

  void onSignals(const std::vector<int>& signals, std::function<void(int)> handler);
  void restoreSignals();
  // Calls back once, when there is something to read. The descriptor is closed afterwards.
  void whenReadable(int descriptor, std::function<void()> callback);

  asio::io_context& context();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace tactus::drivers
