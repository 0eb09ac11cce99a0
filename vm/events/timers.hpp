// Callbacks at times of a Clock.
#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <optional>

#include "vm/events/clock.hpp"

namespace tactus::vm {

class Timers {
 public:
  explicit Timers(const Clock& clock) : clock_(clock) {}

  [[nodiscard]] Nanoseconds now() const { return clock_.now(); }
  [[nodiscard]] Nanoseconds nextDeadline() const {
    return pending_.empty() ? never : pending_.begin()->first.deadline;
  }
  // Says whether any was due.
  bool fireDue();

 private:
  friend class Timer;
  struct Key {
    Nanoseconds deadline;
    bool ordinary;
    std::uint64_t serial;
    auto operator<=>(const Key&) const = default;
  };

  const Clock& clock_;
  std::map<Key, std::function<void()>> pending_;
  std::uint64_t serial_ = 0;
};

// At most one pending callback, which is dropped when the timer is set again or destroyed. Timers
// with the same deadline fire in the order in which they were set, the urgent ones first.
class Timer {
 public:
  enum class Rank : std::uint8_t { Urgent, Ordinary };

  explicit Timer(Timers& timers) : timers_(timers) {}
  ~Timer() { cancel(); }
  Timer(const Timer&) = delete;
  Timer& operator=(const Timer&) = delete;

  void at(Nanoseconds deadline, std::function<void()> callback, Rank rank = Rank::Ordinary);
  void after(Nanoseconds delay, std::function<void()> callback) {
    at(later(timers_.now(), delay), std::move(callback));
  }
  void cancel();
  // `never` unless it is pending.
  [[nodiscard]] Nanoseconds deadline() const {
    return key_ && timers_.pending_.contains(*key_) ? key_->deadline : never;
  }

 private:
  Timers& timers_;
  std::optional<Timers::Key> key_;
};

}  // namespace tactus::vm
