#include "vm/events/event_loop.hpp"

#include <algorithm>
#include <utility>

namespace tactus::vm {

void EventLoop::TimeHold::set(bool on) {
  if (std::exchange(on_, on) == on) return;
  if (on) {
    ++loop_.holds_;
  } else {
    --loop_.holds_;
  }
}

EventLoop::EventLoop(Clock::Kind kind, Reactor& reactor) : reactor_(reactor), clock_(kind) {}

// Asking the kernel after every slice of a task would cost more than the slices.
bool EventLoop::pollReactor() {
  const Nanoseconds now = realClock_.now();
  if (now < nextPoll_) return false;
  nextPoll_ = now + (millisecond / 2);
  reactor_.wait(0);
  return true;
}

void EventLoop::poll() {
  // Events come before timers: a reply that is already here must beat its timeout.
  pollReactor();
  realTimers_.fireDue();
  timers_.fireDue();
}

bool EventLoop::isQuiet() const {
  return realClock_.now() < std::min(nextPoll_, realTimers_.nextDeadline()) &&
         (timers_.nextDeadline() == never || clock_.now() < timers_.nextDeadline());
}

void EventLoop::advance() {
  if (clock_.isVirtual() && timers_.nextDeadline() != never &&
      (holds_ == 0 || timers_.nextDeadline() <= clock_.now())) {
    // An event may have made a task ready, which must run before time moves.
    if (pollReactor() || realTimers_.fireDue()) return;
    clock_.advanceTo(std::max(clock_.now(), timers_.nextDeadline()));
    timers_.fireDue();
    return;
  }
  Timers& real = realTimers();
  const Nanoseconds deadline = real.nextDeadline();
  reactor_.wait(deadline == never ? never : std::max<Nanoseconds>(deadline - real.now(), 0));
  real.fireDue();
}

bool EventLoop::exhausted() const {
  return clock_.isVirtual() && holds_ == 0 && timers_.nextDeadline() == never;
}

void EventLoop::inBackground(std::function<void()> work, std::function<void()> done) {
  ++holds_;
  reactor_.inBackground(std::move(work), [this, done = std::move(done)] {
    --holds_;
    done();
  });
}

}  // namespace tactus::vm
