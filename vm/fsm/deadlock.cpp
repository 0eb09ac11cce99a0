#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>

#include "base/text/strings.hpp"
#include "vm/fsm/watchdog.hpp"

namespace tactus::vm::fsm {
namespace {

constexpr std::size_t waitsShown = 24;

Hold* waitingHoldOf(const Object& object) {
  const bool waits = object.activity && object.activity->pause == Activity::Pause::Locks;
  return waits ? object.activity->holds.back().get() : nullptr;
}

// A hold needs every one of its locks, so any cycle of "waits for" is a deadlock.
class WaitGraph {
 public:
  struct Edge {
    Hold* next;
    const Object* through;
  };

  explicit WaitGraph(const Locks& locks) {
    std::unordered_map<const Object*, std::vector<Hold*>> lockedBy;
    std::vector<std::pair<Hold*, const Object*>> requests;
    for (Hold* hold : locks.holds()) {
      Hold* stuckAt = waitingHoldOf(*hold->holder);
      if (stuckAt == nullptr) continue;
      for (const Hold::Claim& claim : hold->claims) {
        if (claim.uses == 0 || claim.object->commands.empty()) continue;
        if (isQueued(*hold, *claim.object)) {
          requests.emplace_back(hold, claim.object);
        } else {
          lockedBy[claim.object].push_back(stuckAt);
        }
      }
    }
    for (const auto& [hold, object] : requests) {
      if (Hold* its = waitingHoldOf(*object)) edges_[hold].push_back({its, object});
      for (Hold* locker : lockedBy[object]) edges_[hold].push_back({locker, object});
    }
  }

  // A cycle that can be reached from `start` and wasn't reached before: each hold, and the object
  // that it waits for.
  std::vector<std::pair<Hold*, const Object*>> cycleFrom(Hold* start) {
    std::vector<std::pair<Hold*, std::size_t>> path;
    if (onPath_.try_emplace(start, true).second) path.emplace_back(start, 0);
    std::vector<std::pair<Hold*, const Object*>> cycle;
    while (!path.empty()) {
      auto& [hold, tried] = path.back();
      if (!cycle.empty() || tried == edges_[hold].size()) {
        onPath_[hold] = false;
        path.pop_back();
        continue;
      }
      Hold* next = edges_[hold][tried++].next;
      if (const auto [seen, isNew] = onPath_.try_emplace(next, true); isNew) {
        path.emplace_back(next, 0);
      } else if (seen->second) {
        auto step = std::find_if(path.begin(), path.end(),
                                 [next](const auto& entry) { return entry.first == next; });
        for (; step != path.end(); ++step)
          cycle.emplace_back(step->first, edges_[step->first][step->second - 1].through);
      }
    }
    return cycle;
  }

 private:
  static bool isQueued(const Hold& hold, const Object& object) {
    for (const Command* command = object.commands.first; command != nullptr;
         command = command->next) {
      if (command->hold == &hold) return true;
    }
    return false;
  }

  std::unordered_map<Hold*, std::vector<Edge>> edges_;
  std::unordered_map<Hold*, bool> onPath_;
};

}  // namespace

void Watchdog::findDeadlocks(const Locks& locks) {
  WaitGraph graph(locks);
  for (Hold* hold : locks.holds()) {
    const auto cycle = graph.cycleFrom(hold);
    if (std::any_of(cycle.begin(), cycle.end(),
                    [](const auto& step) { return !step.first->reported; }))
      reportDeadlock(cycle);
  }
}

void Watchdog::reportDeadlock(const std::vector<std::pair<Hold*, const Object*>>& cycle) {
  Diagnostic error{.place = sources_.place(cycle[0].first->at)};
  std::vector<std::string> waits;
  for (std::size_t index = 0; index < cycle.size(); ++index) {
    const auto [hold, awaited] = cycle[index];
    hold->reported = true;
    if (index >= waitsShown) continue;
    const Object& next = *cycle[(index + 1) % cycle.size()].first->holder;
    waits.push_back(fmt::format("{} waits for {}", population_.nameOf(*hold->holder),
                                population_.nameOf(*awaited)));
    if (index > 0) error.notes.push_back({sources_.place(hold->at), waits.back() + " here"});
    if (awaited == &next) continue;
    waits.back() += fmt::format(", which {} has locked", population_.nameOf(next));
    for (const auto& outer : next.activity->holds) {
      if (std::none_of(outer->claims.begin(), outer->claims.end(),
                       [awaited](const auto& claim) { return claim.object == awaited; }))
        continue;
      error.notes.push_back({sources_.place(outer->at),
                             fmt::format("{} is locked here", population_.nameOf(*awaited))});
      if (outer != next.activity->holds.back())
        error.hint = "an if keeps its locks until its endif, unless --early-unlock is given";
      break;
    }
  }
  error.message = "deadlock: " + join(waits, "; ");
  reporter_.report(std::move(error));
}

}  // namespace tactus::vm::fsm
