// EVERY.
#pragma once

#include <deque>

#include "vm/hook.hpp"
#include "vm/timers.hpp"

namespace tactus {

class PeriodicHooks {
 public:
  explicit PeriodicHooks(Machine& machine) : machine_(machine) {}

  // For a hook that is armed already, this only changes the period.
  void arm(Hook hook, Nanoseconds period);
  // Disarms all, cancels the passes that are running, and reports overruns.
  void stop();
  void markRoots() const;

 private:
  struct Periodic {
    Periodic(Hook armed, Timers& timers) : hook(std::move(armed)), timer(timers) {}

    Hook hook;
    Timer timer;
    Nanoseconds period = 0;
    Nanoseconds deadline = 0;
    std::size_t passes = 0;
    std::size_t overruns = 0;
  };

  void schedule(Periodic& periodic, Nanoseconds deadline);
  void beginPass(Periodic& periodic);
  void endPass(Periodic& periodic);

  Machine& machine_;
  std::deque<Periodic> hooks_;
  bool stopped_ = false;
};

}  // namespace tactus
