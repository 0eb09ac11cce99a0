// EVERY.
#pragma once

#include <deque>
#include <optional>
#include <vector>

#include "vm/task.hpp"
#include "vm/timers.hpp"

namespace tactus {

class Machine;

class PeriodicHooks {
 public:
  explicit PeriodicHooks(Machine& machine) : machine_(machine) {}

  // Reaching the same hook again, with the same locals, only changes its period.
  void arm(const Function& body, Nanoseconds period, std::vector<Value> cells);
  // Disarms all, cancels the passes that are running, and reports overruns.
  void stop();
  void markRoots() const;

 private:
  struct Hook {
    Hook(const Function& function, Timers& timers) : body(function), timer(timers) {}

    const Function& body;
    Timer timer;
    std::vector<Value> cells;
    Nanoseconds period = 0;
    Nanoseconds deadline = 0;
    TaskId pass = 0;
    std::size_t passes = 0;
    std::size_t overruns = 0;
  };

  void schedule(Hook& hook, Nanoseconds deadline);
  void beginPass(Hook& hook);
  void endPass(Hook& hook, const std::optional<Fault>& fault);
  void warn(const Hook& hook, std::string message);

  Machine& machine_;
  std::deque<Hook> hooks_;
  bool stopped_ = false;
};

}  // namespace tactus
