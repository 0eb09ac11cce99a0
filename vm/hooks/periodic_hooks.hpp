// The hooks that begin with EVERY, which run at each multiple of their period.
#pragma once

#include <list>

#include "vm/events/timers.hpp"
#include "vm/hooks/hook.hpp"

namespace tactus::vm {

class PeriodicHooks {
 public:
  static constexpr Nanoseconds shortestPeriod = microsecond;

  explicit PeriodicHooks(Core& core) : core_(core) {}

  // For a hook that is armed already, this only changes the period.
  void arm(Hook hook, Nanoseconds period);
  // Disarms all, cancels the passes that are running, and reports overruns.
  void stop();
  void disarmIf(const HookFilter& unwanted);
  // Follows an edit of the hook's first line.
  void setPeriod(std::uint32_t body, Nanoseconds period);
  void markRoots() const;
  void archive(Archive& archive);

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

  void setPeriod(Periodic& periodic, Nanoseconds period);
  void schedule(Periodic& periodic, Nanoseconds deadline);
  void beginPass(Periodic& periodic);
  void endPass(Periodic& periodic);

  Core& core_;
  std::list<Periodic> hooks_;
  bool stopped_ = false;
};

}  // namespace tactus::vm
