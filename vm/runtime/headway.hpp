// Tells devices' work that is getting somewhere from work that has stalled.
//
// A step is something new: a command or a reading beyond those before it, a further pass of a loop
// of known length, or in a clean-up a changed variable. After a step, each wait that has an end is
// waited out. A task that comes back to a wait without a step in between is only polling.
#pragma once

#include <functional>
#include <map>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "vm/tasks/device_work.hpp"
#include "vm/tasks/task.hpp"

namespace tactus::vm {

class Core;

class Headway final : public WorkObserver {
 public:
  // `onProgress` is called for each step, and for each wait that deserves patience.
  Headway(Core& core, std::function<void()> onProgress);

  void beforeSlice(const Task& task) override;
  void afterSlice(const Task& task) override;
  void noteExchange(const Task& task, std::string_view text) override;
  // When the last of the waits that deserve patience is over. 0 if there is none.
  [[nodiscard]] Nanoseconds waitsEnd();
  // Whether something has taken so many steps that it must be an endless loop.
  [[nodiscard]] bool metEndlessLoop() const { return metEndlessLoop_; }

 private:
  enum class Claim : std::uint8_t { None, Control, Command, Cleanup };
  struct Range {
    double lowest;
    double highest;
  };
  struct Trail {
    std::map<std::uint64_t, std::uint64_t> waits;  // the task's own values at each place
    std::set<std::uint64_t> sinceStep;  // the places where it has waited since its last step
    std::uint64_t sharedBefore = 0;
    Nanoseconds waitEnds = 0;
    bool hasStepped = false;
  };

  [[nodiscard]] Claim claimOf(const Task& task) const;
  [[nodiscard]] std::uint64_t sharedValues(const Task& task) const;
  void noteWait(const Task& task, Claim claim);
  void noteSettings(const Task& task);
  [[nodiscard]] Nanoseconds actionsWake();
  void step(const Task& task);
  bool count(const void* worker);

  Core& core_;
  std::function<void()> onProgress_;
  std::vector<std::size_t> globals_;
  std::map<TaskId, Trail> trails_;
  std::map<std::pair<const DeviceView*, std::string>, std::vector<Range>> ranges_;
  std::map<std::pair<const DeviceView*, std::string>, double> smallest_;
  std::set<std::uint64_t> actionSleeps_;
  std::map<const void*, std::size_t> steps_;
  bool metEndlessLoop_ = false;
};

}  // namespace tactus::vm
