#include "compiler/verify/exploration/explore.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <deque>
#include <set>
#include <unordered_set>

#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"
#include "compiler/verify/exploration/trial.hpp"

namespace tactus::compiler::verify {
namespace {

// In steps of the engine, of which it takes some ten million a second.
constexpr std::size_t effortForAll = 40'000'000;
constexpr std::size_t mostEffort = 10'000'000;
constexpr std::size_t leastEffort = 100'000;
constexpr std::size_t mostWidth = 6;

struct Outcome {
  std::vector<std::pair<Diagnostic, std::vector<Event>>> errors;
  bool isComplete = true;
  std::size_t depth = 0;  // every series of this many events was tried
};

// Breadth first, so that each case is a shortest one.
Outcome search(Trial& trial, bool inPairs, std::size_t effort) {
  Outcome outcome;
  std::unordered_set<std::string> seen;
  std::set<std::pair<std::string, std::size_t>> places;
  std::deque<std::pair<std::vector<Event>, std::size_t>> open;
  const auto attempt = [&](std::vector<Event> events, std::size_t depth) {
    if (auto error = trial.play(events)) {
      if (places.emplace(error->place.file, error->place.line).second)
        outcome.errors.emplace_back(std::move(*error), std::move(events));
    } else if (seen.insert(trial.situation()).second) {
      open.emplace_back(std::move(events), depth);
    }
  };
  for (attempt({}, 0); !open.empty(); open.pop_front()) {
    const auto& [past, depth] = open.front();
    outcome.depth = depth;
    trial.play(past);
    for (const std::vector<Event>& choice : trial.choices(inPairs)) {
      outcome.isComplete = trial.effort() < effort;
      if (!outcome.isComplete) return outcome;
      std::vector<Event> events = past;
      events.insert(events.end(), choice.begin(), choice.end());
      attempt(std::move(events), depth + 1);
    }
  }
  return outcome;
}

Step stepOf(const Event& event, const Slice& slice, const Layout& layout) {
  Step step{.kind = event.kind, .withLast = event.withLast};
  if (event.kind == Step::Kind::Wait) {
    step.value = formatNumber(toSeconds(event.duration));
    return step;
  }
  const std::vector<Index>& objects = slice.actors[event.actor].originals;
  for (const Index object : objects) step.objects.push_back(layout.nameOf(object));
  step.what = layout.model.symbols[event.kind == Step::Kind::Command
                                       ? event.what
                                       : layout.typeOf(objects[0]).states[event.what].name];
  return step;
}

void report(Diagnostic error, const std::vector<Event>& events, const Slice& slice,
            const Layout& layout, Findings& out) {
  std::vector<Step> steps;
  steps.reserve(events.size());
  for (const Event& event : events) steps.push_back(stepOf(event, slice, layout));
  // The watchdog's hint is about what it does next.
  if (error.message.starts_with("livelock")) error.hint.clear();
  out.add(std::move(error), std::move(steps));
}

void exploreOne(vm::Program& program, const Knowledge& known, const Cluster& cluster,
                std::size_t effort, Findings& out) {
  std::string covered;
  for (std::size_t width = 1; width <= mostWidth; ++width) {
    Slice slice = sliceOf(known, cluster, width);
    Outcome outcome;
    {
      Trial trial(program, slice, known.unlocksEarly);
      outcome = search(trial, cluster.locks, effort);
      effort -= std::min(effort, trial.effort());
    }
    for (auto& [error, events] : outcome.errors)
      report(std::move(error), events, slice, known.layout, out);
    if (!outcome.errors.empty() || (outcome.isComplete && slice.isWhole)) return;
    if (outcome.isComplete) {
      covered = width == 1 ? "while like objects move in step"
                           : fmt::format("while like objects move in up to {} groups", width);
      continue;
    }
    if (width == 1) covered = "in any series of " + counted(outcome.depth, "event");
    break;
  }
  std::vector<std::string> names;
  names.reserve(cluster.objects.size());
  for (const Index object : cluster.objects) names.push_back(known.layout.nameOf(object));
  out.admit(known.layout.model.objects[cluster.objects[0]].span,
            fmt::format("a bound cut the search around {} short; there is no {} {}", someOf(names),
                        cluster.locks ? "deadlock" : "bounce", covered));
}

// Clusters of the same classes, which differ only in numbers that the search can't tell apart.
std::vector<std::size_t> kindOf(const Cluster& cluster, const Knowledge& known) {
  std::vector<std::size_t> kind;
  const auto add = [&](Index object) {
    const vm::fsm::ObjectDeclaration& declared = known.layout.model.objects[object];
    const std::size_t twins = known.twins.familySize(object);
    kind.insert(
        kind.end(),
        {declared.type, declared.details, declared.parent == vm::fsm::none ? object : vm::fsm::none,
         known.twins.isCounted(object) ? twins : std::min(twins, mostWidth + 1)});
  };
  for (const Index object : cluster.objects) {
    add(object);
    for (const Index child : known.layout.childrenOf(object)) {
      if (known.twins.leaderOf(child) == child) add(child);
    }
  }
  return kind;
}

}  // namespace

void explore(vm::Program& program, const Knowledge& known, const std::vector<Cluster>& clusters,
             Findings& out) {
  std::set<std::vector<std::size_t>> kinds;
  std::vector<const Cluster*> distinct;
  for (const Cluster& cluster : clusters) {
    if (kinds.insert(kindOf(cluster, known)).second) distinct.push_back(&cluster);
  }
  for (const Cluster* cluster : distinct)
    exploreOne(program, known, *cluster,
               std::clamp(effortForAll / distinct.size(), leastEffort, mostEffort), out);
}

}  // namespace tactus::compiler::verify
