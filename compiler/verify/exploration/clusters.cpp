// Finds where a bounce or a deadlock could be at all. In a tree whose commands only go down, and
// whose states only go up, that is nowhere.
#include <algorithm>
#include <map>
#include <set>

#include "compiler/verify/exploration/explore.hpp"
#include "compiler/verify/facts/components.hpp"

namespace tactus::compiler::verify {
namespace {

class Finder {
 public:
  // Two of each family show what twins do to each other.
  Finder(const Layout& layout, const Twins& twins)
      : layout_(layout), twins_(twins), leader_(twins.cut(2).leader) {
    for (Index object = 0; object < layout.size(); ++object) {
      if (leader_[object] == object) objects_.push_back(object);
    }
  }

  std::vector<Cluster> run() {
    for (const Index object : objects_) noteWatched(object);
    for (const Index object : objects_) addInfluences(object);
    for (const std::vector<Index>& component : componentsOf(influences_)) {
      if (!isCycle(influences_, component)) continue;
      std::set<Index> objects;
      bool changesMore = false;
      for (const Index node : component) {
        const auto [object, action] = nodes_[node];
        objects.insert(object);
        changesMore = changesMore || (action != vm::fsm::none && goesBeyondDevices(object, action));
      }
      if (objects.size() > 1 || changesMore) add({objects.begin(), objects.end()}, false);
    }
    const Graph waits = findWaits();
    for (const std::vector<Index>& component : componentsOf(waits)) {
      if (isCycle(waits, component)) add(component, true);
    }
    std::vector<Cluster> clusters;
    clusters.reserve(found_.size());
    for (const auto& [objects, locks] : found_)
      clusters.push_back({{objects.begin(), objects.end()}, locks});
    return clusters;
  }

 private:
  [[nodiscard]] std::set<Index> leadersOf(Index object, vm::fsm::Reference reference) const {
    std::set<Index> found;
    for (const auto& member : layout_.subjectOf(object, reference).members)
      found.insert(leader_[member.object]);
    return found;
  }

  void add(const std::vector<Index>& objects, bool locks) {
    std::set<Index> leaders;
    for (const Index object : objects) leaders.insert(twins_.leaderOf(object));
    found_[leaders] |= locks;
  }

  // A node is an action of an object or, for `none`, its rules.
  Index nodeOf(Index object, vm::fsm::Symbol action) {
    const auto [entry, isNew] = numbers_.try_emplace({object, action}, nodes_.size());
    if (isNew) {
      nodes_.emplace_back(object, action);
      influences_.emplace_back();
    }
    return entry->second;
  }

  void link(Index from, Index object, vm::fsm::Symbol action) {
    const Index to = nodeOf(object, action);
    influences_[from].push_back(to);
  }

  void noteWatched(Index object) {
    if (layout_.behind(object) != object) watchers_[layout_.behind(object)].insert(object);
    for (const Index test : layout_.typeOf(object).watchedTests) {
      for (const Index watched : leadersOf(object, layout_.model.tests[test].subject))
        watchers_[watched].insert(object);
    }
  }

  void addInfluences(Index object) {
    const Index rules = nodeOf(object, vm::fsm::none);
    for (const Index watcher : watchers_[object]) link(rules, watcher, vm::fsm::none);
    for (const vm::fsm::State& state : layout_.typeOf(object).states) {
      for (const vm::fsm::Rule& rule : state.rules) {
        if (rule.response && rule.response->name != vm::fsm::none)
          link(rules, object, rule.response->name);
      }
    }
    for (const auto& [name, effects] : layout_.factsOf(object).actions) {
      if (layout_.isDevice(object)) break;
      const Index action = nodeOf(object, name);
      link(action, layout_.behind(object), layout_.behind(object) == object ? vm::fsm::none : name);
      for (const auto& [command, span] : effects.commands) {
        for (const Index target : leadersOf(object, command->subject))
          link(action, target, command->name);
      }
      for (const vm::fsm::Operation* change : effects.setChanges) {
        for (const Index member : leadersOf(object, change->set))
          link(action, member, vm::fsm::none);
      }
    }
  }

  // Otherwise checkLoops has said all there is to say.
  [[nodiscard]] bool goesBeyondDevices(Index object, vm::fsm::Symbol action) const {
    const ClassFacts& facts = layout_.factsOf(object);
    const Effects& effects = facts.actions.at(action);
    bool goes = !effects.setChanges.empty() || (effects.setsParameter && facts.compares);
    for (const auto& [command, span] : effects.commands) {
      for (const Index target : leadersOf(object, command->subject))
        goes = goes || (!layout_.isDevice(target) &&
                        layout_.factsOf(target).actions.contains(command->name));
    }
    return goes;
  }

  [[nodiscard]] std::set<Index> lockedBy(Index object, const vm::fsm::Operation& lock) const {
    std::set<Index> locked;
    for (const Index index : lock.tests) {
      const vm::fsm::StateTest& test = layout_.model.tests[index];
      if (test.quantifier != vm::fsm::StateTest::Quantifier::Empty)
        locked.merge(leadersOf(object, test.subject));
    }
    return locked;
  }

  // An object waits for what it locks, and for whoever has locked that and waits in turn.
  [[nodiscard]] Graph findWaits() const {
    Graph waits(layout_.size());
    std::map<Index, std::set<Index>> askers;
    std::map<Index, std::set<Index>> holders;
    const auto note = [&](Index object, const Effects::Lock& lock) {
      const std::set<Index> locked = lockedBy(object, *lock.operation);
      for (const Index other : locked) {
        waits[object].push_back(layout_.behind(other));
        askers[other].insert(object);
        if (locked.size() > 1) holders[other].insert(object);
      }
      for (const vm::fsm::Operation* outer : lock.held) {
        for (const Index held : lockedBy(object, *outer)) {
          holders[held].insert(object);
          if (locked.contains(held)) waits[object].push_back(object);
        }
      }
    };
    for (const Index object : objects_) {
      for (const auto& [name, effects] : layout_.factsOf(object).actions) {
        for (const Effects::Lock& lock : effects.locks) note(object, lock);
      }
    }
    for (const auto& [object, holding] : holders) {
      for (const Index asker : askers[object])
        std::copy_if(holding.begin(), holding.end(), std::back_inserter(waits[asker]),
                     [asker](Index holder) { return holder != asker; });
    }
    return waits;
  }

  const Layout& layout_;
  const Twins& twins_;
  const std::vector<Index>& leader_;
  std::vector<Index> objects_;
  std::map<Index, std::set<Index>> watchers_;
  std::map<std::pair<Index, vm::fsm::Symbol>, Index> numbers_;
  std::vector<std::pair<Index, vm::fsm::Symbol>> nodes_;
  Graph influences_;
  std::map<std::set<Index>, bool> found_;
};

}  // namespace

std::vector<Cluster> findClusters(const Layout& layout, const Twins& twins) {
  return Finder(layout, twins).run();
}

}  // namespace tactus::compiler::verify
