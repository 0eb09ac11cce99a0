// Records on their way to a disk, and the thread that writes them.
#pragma once

#include <atomic>
#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <string>
#include <thread>

#include "vm/events/clock.hpp"

namespace tactus::data {

// Any thread may call any method.
class Spool {
 public:
  // Gets whole records. If it throws, it is offered the same ones again a little later.
  using Write = std::function<void(std::string_view records)>;
  // How many bytes had been added, at some moment.
  using Mark = std::uint64_t;
  struct Health {
    std::string problem;    // why the last write failed
    Nanoseconds delay = 0;  // how long the oldest record has waited
  };

  Spool() = default;
  ~Spool() { stop(); }
  Spool(const Spool&) = delete;
  Spool& operator=(const Spool&) = delete;

  // Starts the writing thread. Until then, records are only kept. `onProgress` follows each
  // attempt, on the writing thread.
  void start(Write write, std::function<void()> onProgress);
  // Gives up on what hasn't been written.
  void stop();

  void add(std::string_view record);
  [[nodiscard]] Mark mark() const { return added_; }
  [[nodiscard]] Mark written() const { return written_; }
  // Waits until all before the mark is written. False after stop(), or when `patience` is over.
  bool await(Mark mark, Nanoseconds patience = never);

  [[nodiscard]] std::size_t backlog() const {
    const Mark written = written_;
    return added_ - written;
  }
  [[nodiscard]] Health health() const;

 private:
  struct Batch {
    std::string records;
    Nanoseconds begunAt = 0;
  };

  void run(const Write& write, const std::function<void()>& onProgress);

  vm::Clock clock_{vm::Clock::Kind::Monotonic};
  mutable std::mutex mutex_;
  std::condition_variable hasWork_;
  std::condition_variable hasWritten_;
  std::deque<Batch> batches_;
  bool firstIsSealed_ = false;  // it is being written, and takes no more
  std::atomic<Mark> added_ = 0;
  std::atomic<Mark> written_ = 0;
  Mark awaited_ = 0;
  std::string problem_;
  bool stopped_ = false;
  std::once_flag joined_;
  std::thread thread_;
};

}  // namespace tactus::data
