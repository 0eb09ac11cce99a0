// What devices and state machines still have to do when the sequence is over, how long that is
// waited for, and what the user is told meanwhile.
#pragma once

#include <memory>
#include <string_view>
#include <vector>

#include "base/diagnostics/diagnostic.hpp"
#include "vm/events/timers.hpp"
#include "vm/tasks/task.hpp"

namespace tactus::vm {

class Core;
class Devices;
class Headway;

class Ending {
 public:
  Ending(Core& core, Devices& devices);
  ~Ending();
  Ending(const Ending&) = delete;
  Ending& operator=(const Ending&) = delete;

  [[nodiscard]] bool hasWork();
  // Whether any of that work belongs to a clean-up.
  [[nodiscard]] bool hasCleanup();
  // Whether a cancelled task is still in a FINALLY block, which is never cut short.
  [[nodiscard]] bool isUnwinding();
  [[nodiscard]] std::vector<Note> describeWork();

  // Between these two, the user hears from time to time what is being waited for.
  void begin();
  void end();

  // Follows the work until it has stalled.
  void watch();
  void stopWatching();
  [[nodiscard]] bool hasStalled() const { return hasStalled_; }
  // Cancels what has stalled. Says whether a clean-up that was stuck behind it may go on.
  bool cutStalledWork();

 private:
  void renewPatience();
  void judge();
  void remind();

  Core& core_;
  Devices& devices_;
  std::unique_ptr<Headway> headway_;
  Timer patience_;
  Timer firstWord_;
  Timer reminder_;
  Nanoseconds lastProgress_ = 0;
  TaskId unwinding_ = 0;
  bool hasStalled_ = false;
  bool hasSpoken_ = false;
};

}  // namespace tactus::vm
