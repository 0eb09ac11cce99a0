#include "vm/events/timers.hpp"

namespace tactus::vm {

bool Timers::fireDue() {
  if (pending_.empty()) return false;
  const Nanoseconds time = now();
  bool fired = false;
  while (nextDeadline() <= time) {
    // Taken out first: the callback may set or destroy its own timer.
    const auto due = pending_.extract(pending_.begin());
    due.mapped()();
    fired = true;
  }
  return fired;
}

void Timer::at(Nanoseconds deadline, std::function<void()> callback, Rank rank) {
  cancel();
  if (deadline == never) return;
  key_ = {deadline, rank == Rank::Ordinary, timers_.serial_++};
  timers_.pending_.emplace(*key_, std::move(callback));
}

void Timer::cancel() {
  if (key_) timers_.pending_.erase(*key_);
  key_.reset();
}

}  // namespace tactus::vm
