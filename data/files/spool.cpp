#include "data/files/spool.hpp"

#include <algorithm>

namespace tactus::data {
namespace {

constexpr std::size_t batchBytes = std::size_t{384} << 10;
// A tenth of the 0.2 s within which a row must be out of the process.
constexpr std::chrono::milliseconds gathering{20};
constexpr std::chrono::milliseconds retryDelay{200};

}  // namespace

void Spool::start(Write write, std::function<void()> onProgress) {
  const std::lock_guard lock(mutex_);
  for (Batch& batch : batches_) batch.begunAt = clock_.now();
  thread_ = std::thread([this, write = std::move(write), onProgress = std::move(onProgress)] {
    run(write, onProgress);
  });
}

void Spool::stop() {
  {
    const std::lock_guard lock(mutex_);
    stopped_ = true;
  }
  hasWork_.notify_all();
  hasWritten_.notify_all();
  std::call_once(joined_, [this] {
    if (thread_.joinable()) thread_.join();
  });
}

void Spool::add(std::string_view record) {
  const std::lock_guard lock(mutex_);
  if (batches_.size() <= (firstIsSealed_ ? 1U : 0U) ||
      batches_.back().records.size() >= batchBytes) {
    batches_.push_back({{}, clock_.now()});
    hasWork_.notify_one();
  }
  batches_.back().records += record;
  added_.store(added_.load(std::memory_order_relaxed) + record.size(), std::memory_order_release);
}

bool Spool::await(Mark mark, Nanoseconds patience) {
  std::unique_lock lock(mutex_);
  awaited_ = std::max(awaited_, mark);
  hasWork_.notify_one();
  const auto isOver = [&] { return written_ >= mark || stopped_; };
  if (patience == never) {
    hasWritten_.wait(lock, isOver);
  } else {
    hasWritten_.wait_for(lock, std::chrono::nanoseconds(patience), isOver);
  }
  return written_ >= mark;
}

Spool::Health Spool::health() const {
  const std::lock_guard lock(mutex_);
  return {problem_, batches_.empty() ? 0 : clock_.now() - batches_.front().begunAt};
}

void Spool::run(const Write& write, const std::function<void()>& onProgress) {
  std::unique_lock lock(mutex_);
  for (;;) {
    hasWork_.wait(lock, [this] { return stopped_ || !batches_.empty(); });
    hasWork_.wait_for(lock, gathering,
                      [this] { return stopped_ || batches_.size() > 1 || awaited_ > written_; });
    if (stopped_) return;
    firstIsSealed_ = true;
    const std::string_view records = batches_.front().records;
    lock.unlock();
    std::string problem;
    try {
      write(records);
    } catch (const std::exception& error) {
      problem = error.what();
    }
    lock.lock();
    problem_ = std::move(problem);
    if (problem_.empty()) {
      written_ += records.size();
      batches_.pop_front();
      firstIsSealed_ = false;
      hasWritten_.notify_all();
    }
    onProgress();
    if (!problem_.empty()) hasWork_.wait_for(lock, retryDelay, [this] { return stopped_; });
  }
}

}  // namespace tactus::data
