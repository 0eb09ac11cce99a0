#include "compiler/verify/exploration/slice.hpp"

#include <algorithm>
#include <map>
#include <set>

namespace tactus::compiler::verify {
namespace {

// Up to this many objects run, if they are near the cluster. Then a case needs only real devices.
constexpr std::size_t handful = 8;

class Slicer {
 public:
  Slicer(const Knowledge& known, const Cluster& cluster, std::size_t width)
      : known_(known),
        layout_(known.layout),
        whole_(known.layout.model),
        bundles_(known.twins.cut(width)),
        running_(cluster.objects),
        runs_(running_.begin(), running_.end()) {}

  Slice run() {
    for (std::size_t next = 0; next < running_.size(); ++next) lookAround(running_[next]);
    slice_.model = {.symbols = whole_.symbols,
                    .classes = whole_.classes,
                    .nodeDetails = whole_.nodeDetails,
                    .tests = whole_.tests,
                    .operations = whole_.operations};
    for (const vm::fsm::Domain& domain : whole_.domains)
      slice_.model.domains.push_back({domain.name});
    for (Index object = 0; object < layout_.size(); ++object) {
      if (seen_.contains(known_.twins.leaderOf(object))) add(object);
    }
    renumber();
    return std::move(slice_);
  }

 private:
  void see(Index object, bool mustRun) {
    const Index leader = known_.twins.leaderOf(object);
    seen_.insert(leader);
    if (!layout_.isDevice(leader) && (mustRun || running_.size() < handful) &&
        runs_.insert(leader).second)
      running_.push_back(leader);
  }

  void lookAround(Index object) {
    const ClassFacts& facts = layout_.factsOf(object);
    see(object, true);
    see(layout_.behind(object), true);
    slice_.compares = slice_.compares || facts.compares;
    tests_.insert(tests_.end(), facts.tests.begin(), facts.tests.end());
    const auto seeAll = [&](vm::fsm::Reference reference) {
      for (const auto& member : layout_.subjectOf(object, reference).members)
        see(member.object, false);
    };
    std::for_each(facts.tested.begin(), facts.tested.end(), seeAll);
  }

  // One of each lot of states that no test and no command tells apart.
  [[nodiscard]] std::vector<Index> reportsOf(Index object) const {
    const vm::fsm::Class& type = layout_.typeOf(object);
    const Range& range = known_.ranges[known_.twins.leaderOf(object)];
    std::set<std::vector<Index>> kinds;
    std::vector<Index> states;
    for (Index state = 0; state < type.states.size(); ++state) {
      const vm::fsm::Symbol name = type.states[state].name;
      std::vector<Index> kind = {known_.twins.isCounted(object) ? name : vm::fsm::none};
      for (const Index test : tests_) kind.push_back(whole_.tests[test].accepts(name) ? 1 : 0);
      for (const vm::fsm::Action& action : type.states[state].actions) kind.push_back(action.name);
      if (range.resting[state] && kinds.insert(kind).second) states.push_back(state);
    }
    return states;
  }

  Index standInFor(Index number) {
    const auto [entry, isNew] = standIns_.try_emplace(number, slice_.model.classes.size());
    if (!isNew) return entry->second;
    vm::fsm::Class& type = slice_.model.classes.emplace_back(whole_.classes[number]);
    type.associated = true;
    type.deadState = type.initialState;
    type.childSets.clear();
    type.watchedTests.clear();
    for (vm::fsm::State& state : type.states) {
      state.rules.clear();
      state.timers.clear();
    }
    return entry->second;
  }

  void add(Index object) {
    const bool runs = runs_.contains(known_.twins.leaderOf(object));
    const auto [entry, isNew] = actors_.try_emplace(bundles_.leader[object], slice_.actors.size());
    if (isNew)
      slice_.actors.push_back({.reports = runs ? std::vector<Index>() : reportsOf(object)});
    Slice::Actor& actor = slice_.actors[entry->second];
    actor.originals.push_back(object);
    slice_.isWhole = slice_.isWhole && isNew;
    if (!bundles_.isKept[object]) return;
    const auto number = static_cast<Index>(slice_.model.objects.size());
    numbers_[object] = number;
    actor.objects.push_back(number);
    vm::fsm::ObjectDeclaration& copy = slice_.model.objects.emplace_back(whole_.objects[object]);
    slice_.model.domains[copy.domain].objects.emplace(copy.name, number);
    if (!runs) copy.mirrorOf = vm::fsm::none;
    if (!runs && !layout_.typeOf(object).associated) copy.type = standInFor(copy.type);
  }

  [[nodiscard]] Index numberOf(Index object) const {
    const auto found = numbers_.find(object);
    return found == numbers_.end() ? vm::fsm::none : found->second;
  }

  void renumber() {
    vm::fsm::Model& model = slice_.model;
    for (vm::fsm::ObjectDeclaration& object : model.objects) {
      object.parent = numberOf(object.parent);
      object.mirrorOf = numberOf(object.mirrorOf);
    }
    // Only the sets that matter are kept, because each trial makes them anew.
    std::map<Index, Index> sets;
    const auto adapt = [&](vm::fsm::Reference& reference) {
      if (reference.kind != vm::fsm::Reference::Kind::Fixed) return;
      reference.index =
          reference.isSet ? keepSet(reference.index, sets) : numberOf(reference.index);
      if (reference.index == vm::fsm::none) reference.kind = vm::fsm::Reference::Kind::Nothing;
    };
    std::set<Index> tests(tests_.begin(), tests_.end());
    for (const Index test : tests) adapt(model.tests[test].subject);
    for (const Index operation : operationsOfRunning()) {
      adapt(model.operations[operation].subject);
      adapt(model.operations[operation].set);
    }
    for (Index domain = 0; domain < whole_.domains.size(); ++domain) {
      for (const auto& [name, set] : whole_.domains[domain].sets) {
        if (sets.contains(set)) model.domains[domain].sets.emplace(name, sets[set]);
      }
    }
  }

  Index keepSet(Index set, std::map<Index, Index>& kept) {
    if (const auto found = kept.find(set); found != kept.end()) return found->second;
    vm::fsm::SetDeclaration copy = whole_.sets[set];
    for (Index& member : copy.members)
      member = copy.isUnion ? keepSet(member, kept) : numberOf(member);
    std::erase(copy.members, vm::fsm::none);
    slice_.model.sets.push_back(std::move(copy));
    return kept[set] = static_cast<Index>(slice_.model.sets.size() - 1);
  }

  [[nodiscard]] std::set<Index> operationsOfRunning() const {
    std::set<Index> all;
    for (const Index object : running_) {
      const std::set<Index>& own = layout_.factsOf(object).operations;
      all.insert(own.begin(), own.end());
    }
    return all;
  }

  const Knowledge& known_;
  const Layout& layout_;
  const vm::fsm::Model& whole_;
  const Bundles& bundles_;
  std::vector<Index> running_;  // these three hold the leaders of whole families
  std::set<Index> runs_;
  std::set<Index> seen_;
  std::vector<Index> tests_;
  std::map<Index, std::size_t> actors_;
  std::map<Index, Index> numbers_;
  std::map<Index, Index> standIns_;
  Slice slice_;
};

}  // namespace

Slice sliceOf(const Knowledge& known, const Cluster& cluster, std::size_t width) {
  return Slicer(known, cluster, width).run();
}

}  // namespace tactus::compiler::verify
