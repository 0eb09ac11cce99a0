// A thread that does jobs in the order in which they were posted. The first job starts it.
#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

namespace tactus::inline base {

// A process doesn't wait for a thread that is stuck, or whose work is no longer wanted. It must
// then end without running static destructors, whose objects that thread may be using.
void noteAbandonedThread();
bool hasAbandonedThread();

// Any thread may call any method.
class Worker {
 public:
  Worker() = default;
  ~Worker();
  Worker(const Worker&) = delete;
  Worker& operator=(const Worker&) = delete;

  void post(std::function<void()> job);
  // Waits for the jobs that have been posted so far.
  void await();
  [[nodiscard]] bool isIdle() const;
  // What jobs have thrown since the last call.
  std::vector<std::string> takeFailures();
  [[nodiscard]] bool hasEverFailed() const;

 private:
  void run();

  mutable std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<std::function<void()>> jobs_;
  std::size_t posted_ = 0;
  std::size_t done_ = 0;
  std::vector<std::string> failures_;
  bool failed_ = false;
  bool stopping_ = false;
  std::thread thread_;
};

}  // namespace tactus::inline base
