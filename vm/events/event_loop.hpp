// Time and outside events for the VM thread.
#pragma once

#include <cstddef>
#include <functional>

#include "vm/events/timers.hpp"

namespace tactus::vm {

// Waits for sockets, signals and threads. drivers/ supplies it, which keeps Asio out of the VM.
class Reactor {
 public:
  virtual ~Reactor() = default;
  // Handles events, waiting up to `timeout` for the first.
  virtual void wait(Nanoseconds timeout) = 0;
  // Runs `work` on another thread, and then `done` on the VM thread.
  virtual void inBackground(std::function<void()> work, std::function<void()> done) = 0;
  // Runs the callback on the VM thread. May be called from any thread.
  virtual void post(std::function<void()> callback) = 0;
};

class EventLoop {
 public:
  // Virtual time stands still while any hold is on, because the real world owes an answer.
  class TimeHold {
   public:
    explicit TimeHold(EventLoop& loop) : loop_(loop) {}
    ~TimeHold() { set(false); }
    TimeHold(const TimeHold&) = delete;
    TimeHold& operator=(const TimeHold&) = delete;
    void set(bool on);

   private:
    EventLoop& loop_;
    bool on_ = false;
  };

  EventLoop(Clock::Kind kind, Reactor& reactor);

  [[nodiscard]] const Clock& clock() const { return clock_; }
  // Lets a script's time begin when the script does, and not before it was compiled.
  void restartClock(Nanoseconds from = 0) { clock_.restart(from); }
  Timers& timers() { return timers_; }
  // Timers in real time, for peers outside the process, which know nothing of virtual time.
  Timers& realTimers() { return clock_.isVirtual() ? realTimers_ : timers_; }

  // Handles what is due, without waiting.
  void poll();
  // Whether poll() would do nothing.
  [[nodiscard]] bool isQuiet() const;
  // Waits for the next timer or event, or skips to it in virtual time.
  void advance();
  // True in virtual time when no timer is set and no hold is on, so that nothing can happen any
  // more.
  [[nodiscard]] bool exhausted() const;

  void inBackground(std::function<void()> work, std::function<void()> done);
  // The one method that other threads may call.
  void post(std::function<void()> callback) { reactor_.post(std::move(callback)); }

 private:
  bool pollReactor();

  Reactor& reactor_;
  Clock clock_;
  Clock realClock_{Clock::Kind::Monotonic};
  Timers timers_{clock_};
  Timers realTimers_{realClock_};
  Nanoseconds nextPoll_ = 0;
  std::size_t holds_ = 0;
};

}  // namespace tactus::vm
