// Reports what SMI++ passes over in silence: dropped commands, livelocks and deadlocks.
#pragma once

#include <map>
#include <string>
#include <tuple>
#include <vector>

#include "base/diagnostics/diagnostic.hpp"
#include "vm/fsm/locks.hpp"
#include "vm/fsm/population.hpp"

namespace tactus::vm::fsm {

class Watchdog {
 public:
  Watchdog(const Population& population, const Sources& sources, Reporter& reporter)
      : population_(population), sources_(sources), reporter_(reporter) {}

  // A broadcast can be dropped by thousands, so these are gathered and reported together.
  void dropped(const Object& object, const Command& command) {
    noteDrop(object, command, object.state);
  }
  void queueFull(Object& object, const Command& command);
  void flush();

  // Counts the object's actions since the last outside event. False if it is going round in
  // circles, and must skip this one.
  bool mayAct(Object& object, const Command& command) {
    if (command.lineage.stimulus > object.lineage.stimulus) {
      object.laps = 0;
    } else if (command.lineage.depth > object.lineage.depth) {
      ++object.laps;
    }
    object.lineage = {std::max(object.lineage.stimulus, command.lineage.stimulus),
                      command.lineage.depth};
    return object.laps < firstSuspicion || judge(object, command);
  }
  // A parameter or a set has changed, so a loop may be counting towards its end.
  void progress() { ++progress_; }

  void findDeadlocks(const Locks& locks);

 private:
  static constexpr std::uint32_t firstSuspicion = 900;

  struct Drop {
    std::vector<const Object*> first;
    std::size_t count = 0;
    Cause cause;
  };
  struct Suspect {
    std::uint64_t stimulus = 0;
    std::uint64_t progress = 0;
    std::uint32_t idleLaps = 0;
    bool convicted = false;
    std::vector<std::pair<const State*, Cause>> steps;
  };

  void noteDrop(const Object& object, const Command& command, const State* state);
  bool judge(Object& object, const Command& command);
  void reportLivelock(const std::vector<const Object*>& cycle);
  void reportDeadlock(const std::vector<std::pair<Hold*, const Object*>>& cycle);
  [[nodiscard]] const std::string& nameOf(Symbol symbol) const {
    return population_.model().symbols[symbol];
  }

  const Population& population_;
  const Sources& sources_;
  Reporter& reporter_;
  // By line, action and state; a null state stands for a full queue.
  std::map<std::tuple<std::uint32_t, Symbol, std::uint32_t, const State*>, Drop> drops_;
  std::map<const Object*, Suspect> suspects_;
  std::uint64_t progress_ = 0;
};

}  // namespace tactus::vm::fsm
