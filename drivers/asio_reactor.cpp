#include "drivers/asio_reactor.hpp"

#include <asio/executor_work_guard.hpp>
#include <asio/io_context.hpp>
#include <asio/posix/stream_descriptor.hpp>
#include <asio/post.hpp>
#include <asio/signal_set.hpp>
#include <asio/steady_timer.hpp>
#include <asio/thread_pool.hpp>
#include <optional>

namespace tactus {

struct AsioReactor::State {
  void awaitSignal() {
    signals->async_wait([this](const std::error_code& error, int number) {
      if (error) return;
      awaitSignal();
      onSignal(number);
    });
  }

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

void AsioReactor::wait(Nanoseconds timeout) {
  // run_one_for needs no extra system call, but counts in milliseconds and may overshoot by a
  // thousandth. So it covers the bulk of a wait, and the caller comes back for the exact rest.
  constexpr Nanoseconds exactPart = 2 * millisecond;
  if (timeout == 0) {
    context().poll();
  } else if (timeout > exactPart) {
    context().run_one_for(
        std::chrono::nanoseconds(std::min(timeout - exactPart, second) + (millisecond / 2)));
  } else {
    state_->alarm.expires_after(std::chrono::nanoseconds(timeout));
    state_->alarm.async_wait([](const std::error_code&) {});
    context().run_one();
    if (state_->alarm.cancel() > 0) context().poll();
  }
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

}  // namespace tactus
