#include <fmt/core.h>

#include <algorithm>
#include <unordered_set>
#include <utility>

#include "base/limits.hpp"
#include "base/text/strings.hpp"
#include "vm/fsm/watchdog.hpp"

namespace tactus::vm::fsm {
namespace {

constexpr std::uint32_t lapsWatched = 100;
constexpr std::size_t stepsShown = 24;

// Follows what last set each object off. An object that merely follows a livelock leads into the
// cycle, but isn't on it.
std::vector<const Object*> cycleThrough(const Object& start) {
  std::vector<const Object*> cycle = {&start};
  std::unordered_set<const Object*> seen = {&start};
  for (const Object* next = start.lastTrigger; next != &start; next = next->lastTrigger) {
    if (next == nullptr || !seen.insert(next).second) return {};
    cycle.push_back(next);
  }
  std::reverse(cycle.begin() + 1, cycle.end());
  return cycle;
}

}  // namespace

bool Watchdog::judge(Object& object, const Command& command) {
  Suspect& suspect = suspects_[&object];
  if (suspect.stimulus != object.lineage.stimulus || object.laps == firstSuspicion) {
    suspect = {.stimulus = object.lineage.stimulus, .progress = progress_};
  }
  if (suspect.convicted) return false;
  const auto isSame = [&](const auto& step) {
    return step.first == object.state && step.second.at == command.cause.at;
  };
  if (std::none_of(suspect.steps.begin(), suspect.steps.end(), isSame))
    suspect.steps.emplace_back(object.state, command.cause);
  suspect.idleLaps =
      std::exchange(suspect.progress, progress_) == progress_ ? suspect.idleLaps + 1 : 0;
  if (suspect.idleLaps < lapsWatched + object.type->states.size() && object.laps < limits::laps)
    return true;

  std::vector<const Object*> cycle = cycleThrough(object);
  if (cycle.empty() && object.laps < 2 * limits::laps) return true;
  if (cycle.empty()) cycle = {&object};
  suspect.convicted = true;
  reportLivelock(cycle);
  return false;
}

// A cycle that multiplies its commands fills a queue long before it has made many laps.
void Watchdog::queueFull(Object& object, const Command& command) {
  noteDrop(object, command, nullptr);
  if (command.cause.by == nullptr || object.laps == 0) return;
  Suspect& suspect = suspects_[&object];
  if (suspect.convicted && suspect.stimulus == object.lineage.stimulus) return;
  const std::vector<const Object*> cycle = cycleThrough(object);
  if (cycle.empty()) return;
  suspect = {.stimulus = object.lineage.stimulus,
             .convicted = true,
             .steps = {{object.state, command.cause}}};
  object.laps = firstSuspicion + 1;
  reportLivelock(cycle);
}

void Watchdog::reportLivelock(const std::vector<const Object*>& cycle) {
  std::vector<std::string> names;
  std::vector<Note> notes;
  for (const Object* object : cycle) {
    const std::string& name = names.emplace_back(population_.nameOf(*object));
    for (const auto& [state, cause] : suspects_[object].steps) {
      if (notes.size() == stepsShown) break;
      const std::string step = cause.kind == Cause::Kind::Command
                                   ? fmt::format("gets {} from this line", nameOf(cause.action))
                                   : "follows this rule";
      notes.push_back({sources_.place(cause.at),
                       fmt::format("{} in state {} {}", name, nameOf(state->name), step)});
    }
  }
  std::vector<std::string> states;
  for (const auto& [state, cause] : suspects_[cycle[0]].steps)
    states.push_back(nameOf(state->name));
  states.push_back(states.front());
  reporter_.report(
      {Severity::Error, notes.front().place,
       fmt::format("livelock: {} {} round and round: {}", abbreviate(join(names, ", "), 200),
                   names.size() == 1 ? "goes" : "go", abbreviate(join(states, " -> "), 200)),
       fmt::format("{} rests in {} until something else changes", names[0],
                   nameOf(cycle[0]->state->name)),
       std::move(notes)});
}

}  // namespace tactus::vm::fsm
