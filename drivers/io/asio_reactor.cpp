#include "drivers/io/asio_reactor.hpp"

#include <asio/executor_work_guard.hpp>
#include <asio/io_context.hpp>
#include <asio/posix/stream_descriptor.hpp>
#include <asio/post.hpp>
#include <asio/signal_set.hpp>
#include <asio/steady_timer.hpp>
#include <asio/thread_pool.hpp>
#include <optional>
#include <thread>

namespace tactus::drivers {

struct AsioReactor::State {
  void awaitSignal() {
    signals->async_wait([this](const std::error_code& error, int number) {
      if (error) return;
      awaitSignal();
      onSignal(number);
    });
  }

  // run_one_for needs no extra system call, but counts in milliseconds and may overshoot by a
  // thousandth. So it covers the bulk of a wait, and the caller comes back for the exact rest.
  void sleep(Nanoseconds timeout) {
    constexpr Nanoseconds exactPart = 2 * millisecond;
    if (timeout > exactPart) {
      context.run_one_for(
          std::chrono::nanoseconds(std::min(timeout - exactPart, second) + (millisecond / 2)));
      return;
    }
    alarm.expires_after(std::chrono::nanoseconds(timeout));
    alarm.async_wait([](const std::error_code&) {});
    context.run_one();
    if (alarm.cancel() > 0) context.poll();
  }

  const vm::Clock clock{vm::Clock::Kind::Monotonic};
  const bool maySpin = std::thread::hardware_concurrency() > 1;
  bool eventsComeQuickly = false;
  asio::io_context context{1};
  asio::executor_work_guard<asio::io_context::executor_type> keepWaiting{context.get_executor()};
  asio::steady_timer alarm{context};
  std::optional<asio::signal_set> signals;
  std::function<void(int)> onSignal;
  std::optional<asio::thread_pool> workers;
};

AsioReactor::AsioReactor() : state_(std::make_unique<State>()) {}
AsioReactor::~AsioReactor() = default;

asio::io_context& AsioReactor::context() { return state_->context; }

// Going to sleep and waking take longer than a peer on this computer takes to answer. So for as
// long as events keep coming that quickly, it watches for the next.
void AsioReactor::wait(Nanoseconds timeout) {
  constexpr Nanoseconds quick = millisecond / 16;
  if (timeout == 0) {
    context().poll();
    return;
  }
  const Nanoseconds start = state_->clock.now();
  if (state_->maySpin && std::exchange(state_->eventsComeQuickly, false) && timeout > quick) {
    while (!state_->eventsComeQuickly && state_->clock.now() - start < quick)
      state_->eventsComeQuickly = context().poll_one() > 0;
    return;
  }
  state_->sleep(timeout);
  state_->eventsComeQuickly = state_->clock.now() - start < std::min(quick, timeout);
}

void AsioReactor::post(std::function<void()> callback) {
  asio::post(context(), std::move(callback));
}

void AsioReactor::inBackground(std::function<void()> work, std::function<void()> done) {
  if (!state_->workers) state_->workers.emplace(2);
  asio::post(*state_->workers, [this, work = std::move(work), done = std::move(done)]() mutable {
    work();
    post(std::move(done));
  });
}

void AsioReactor::onSignals(const std::vector<int>& signals, std::function<void(int)> handler) {
  state_->onSignal = std::move(handler);
  asio::signal_set& set = state_->signals.emplace(context());
  for (const int number : signals) set.add(number);
  state_->awaitSignal();
}

void AsioReactor::restoreSignals() { state_->signals.reset(); }

void AsioReactor::whenReadable(int descriptor, std::function<void()> callback) {
  auto stream = std::make_shared<asio::posix::stream_descriptor>(context(), descriptor);
  stream->async_wait(
      asio::posix::descriptor_base::wait_read,
      [stream, callback = std::move(callback)](const std::error_code&) { callback(); });
}

}  // namespace tactus::drivers
