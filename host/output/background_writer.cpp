#include "host/output/background_writer.hpp"

#include <utility>

#include "base/limits.hpp"
#include "base/system/file.hpp"
#include "drivers/io/asio_reactor.hpp"

namespace tactus::host {

BackgroundWriter::~BackgroundWriter() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
  }
  changed_.notify_all();
  if (thread_.joinable()) thread_.join();
}

void BackgroundWriter::write(std::string_view text) {
  const std::lock_guard lock(mutex_);
  if (error_ != 0) return;
  if (waiting_.empty() && !writing_) changed_.notify_all();
  waiting_ += text;
  if (!thread_.joinable()) thread_ = std::thread([this] { run(); });
}

bool BackgroundWriter::backlogged() const {
  const std::lock_guard lock(mutex_);
  return waiting_.size() > limits::mebibyte;
}

bool BackgroundWriter::overflowing() const {
  const std::lock_guard lock(mutex_);
  return waiting_.size() > 256 * limits::mebibyte;
}

void BackgroundWriter::whenDrained(const std::function<void()>& callback) {
  const std::lock_guard lock(mutex_);
  if (waiting_.empty()) {
    reactor_.post(callback);
  } else {
    onDrained_.push_back(callback);
  }
}

void BackgroundWriter::onFailure(std::function<void()> callback) {
  const std::lock_guard lock(mutex_);
  onFailure_ = std::move(callback);
}

int BackgroundWriter::flush(Nanoseconds patience) {
  std::unique_lock lock(mutex_);
  const auto idle = [this] { return waiting_.empty() && !writing_; };
  if (patience == never) {
    changed_.wait(lock, idle);
  } else {
    changed_.wait_for(lock, std::chrono::nanoseconds(patience), idle);
  }
  return error_;
}

void BackgroundWriter::run() {
  std::string batch;
  std::unique_lock lock(mutex_);
  for (;;) {
    changed_.wait(lock, [this] { return !waiting_.empty() || stopping_; });
    if (waiting_.empty()) return;
    batch.clear();
    batch.swap(waiting_);
    for (auto& callback : std::exchange(onDrained_, {})) reactor_.post(std::move(callback));
    writing_ = true;
    const bool failedBefore = error_ != 0;
    lock.unlock();
    const int error = failedBefore ? 0 : writeAll(descriptor_, batch);
    lock.lock();
    writing_ = false;
    if (error != 0) {
      error_ = error;
      if (onFailure_) reactor_.post(onFailure_);
    }
    changed_.notify_all();
  }
}

}  // namespace tactus::host
