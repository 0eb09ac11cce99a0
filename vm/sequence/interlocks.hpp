// The interlocks of HOLD WHEN. Each is a task that tests its condition again and again.
#pragma once

#include <string>
#include <vector>

#include "vm/tasks/task.hpp"

namespace tactus::vm {

class Archive;
class Core;
class Sequencer;
class Site;
struct Hook;

class Interlocks {
 public:
  Interlocks(Core& core, Sequencer& sequencer) : core_(core), sequencer_(sequencer) {}

  void arm(const Hook& hook);
  // The Guard instruction: takes the result of a test, and waits for a reason to test again.
  void tested(const Site& site);
  // Whether a task of the sequence may run its line. A line that acts must wait until every
  // interlock has finished a test that began after the task asked. The sequencer is then told.
  bool admits(Task& task, bool acts);

  [[nodiscard]] bool empty() const { return watches_.empty(); }
  // The line of an interlock that holds, if any does.
  [[nodiscard]] std::optional<Span> engaged() const;
  template <typename Predicate>
  void disarmIf(Predicate unwanted) {
    for (std::size_t index = watches_.size(); index-- > 0;) {
      if (unwanted(watches_[index].body, watches_[index].armedBy)) disarm(index);
    }
  }
  void archive(Archive& archive);

 private:
  struct Watch {
    std::uint32_t body = 0;
    TaskId task = 0;
    Task::Role armedBy = Task::Role::Sequence;
    bool engaged = false;
    // This and `freshAs` are values of `requests_`.
    std::uint64_t testBegan = 0;
    std::uint64_t freshAs = 0;
    std::string failure;
  };

  void disarm(std::size_t index);
  void announce(Watch& watch, bool engaged, const std::string& failure);

  Core& core_;
  Sequencer& sequencer_;
  std::vector<Watch> watches_;
  std::uint64_t requests_ = 0;
};

}  // namespace tactus::vm
