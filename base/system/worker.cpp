#include "base/system/worker.hpp"

#include <utility>

namespace tactus::inline base {
namespace {

bool anyIsAbandoned = false;

}  // namespace

void noteAbandonedThread() { anyIsAbandoned = true; }
bool hasAbandonedThread() { return anyIsAbandoned; }

Worker::~Worker() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  changed_.notify_all();
  if (thread_.joinable()) thread_.join();
}

void Worker::post(std::function<void()> job) {
  const std::lock_guard lock(mutex_);
  jobs_.push_back(std::move(job));
  ++posted_;
  if (!thread_.joinable()) thread_ = std::thread([this] { run(); });
  changed_.notify_all();
}

void Worker::await() {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [this, wanted = posted_] { return done_ >= wanted; });
}

bool Worker::isIdle() const {
  const std::lock_guard lock(mutex_);
  return done_ == posted_;
}

std::vector<std::string> Worker::takeFailures() {
  const std::lock_guard lock(mutex_);
  return std::exchange(failures_, {});
}

bool Worker::hasEverFailed() const {
  const std::lock_guard lock(mutex_);
  return failed_;
}

void Worker::run() {
  std::unique_lock lock(mutex_);
  for (;;) {
    changed_.wait(lock, [this] { return stopping_ || !jobs_.empty(); });
    if (jobs_.empty()) return;
    const std::function<void()> job = std::move(jobs_.front());
    jobs_.pop_front();
    lock.unlock();
    try {
      job();
      lock.lock();
    } catch (const std::exception& error) {
      lock.lock();
      failures_.emplace_back(error.what());
      failed_ = true;
    }
    ++done_;
    changed_.notify_all();
  }
}

}  // namespace tactus::inline base
