// Hidden rules, states that can't be reached, and states that can't be left. A class is warned of
// only for what holds of all its objects, whichever of their children are excluded.
#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "compiler/verify/facts/components.hpp"
#include "compiler/verify/symbolic/checks.hpp"

namespace tactus::compiler::verify {
namespace {

// What any object of a class can do.
struct Evidence {
  std::set<Index> reached;
  std::set<Index> left;
  std::set<const vm::fsm::Rule*> fired;
  std::map<const vm::fsm::Rule*, std::set<const vm::fsm::Rule*>> hiddenBy;
};

Range anyState(const Layout& layout, Index object) {
  const vm::fsm::Class& type = layout.typeOf(object);
  std::vector<bool> states(type.states.size());
  for (Index index = 0; index < states.size(); ++index)
    states[index] = type.states[index].span.known() || index == type.deadState;
  return {states, states};
}

Range followExits(const Behaviour& behaviour, const std::set<Term>& possible, Evidence& evidence) {
  const std::vector<bool> nothing(behaviour.states.size());
  Range range{nothing, nothing};
  for (std::vector open = {behaviour.layout.typeOf(behaviour.self).initialState}; !open.empty();) {
    const Index state = open.back();
    open.pop_back();
    if (range.reachable[state]) continue;
    range.reachable[state] = true;
    range.resting[state] = possible.contains(behaviour.states[state].rests);
    evidence.reached.insert(state);
    for (const Behaviour::Move& exit : behaviour.states[state].exits) {
      if (exit.target == state || !possible.contains(exit.guard)) continue;
      evidence.left.insert(state);
      open.push_back(exit.target);
    }
  }
  // One that never rests has a loop of its own, which mustn't hide its parent's.
  if (range.resting == nothing) range.resting = range.reachable;
  return range;
}

void findHiders(Behaviour& behaviour, const std::set<Term>& possible, Solver& solver,
                Evidence& evidence) {
  std::vector<Term> overlaps;
  std::vector<std::pair<const vm::fsm::Rule*, const vm::fsm::Rule*>> pairs;
  for (Index index = 0; index < behaviour.states.size(); ++index) {
    const Behaviour::State& state = behaviour.states[index];
    const auto& rules = behaviour.layout.typeOf(behaviour.self).states[index].rules;
    for (std::size_t rule = 0; rule < rules.size(); ++rule) {
      if (possible.contains(state.fires[rule])) evidence.fired.insert(&rules[rule]);
      for (std::size_t earlier = 0; earlier < rule && !evidence.fired.contains(&rules[rule]);
           ++earlier) {
        overlaps.push_back(behaviour.formulas.all({state.holds[rule], state.fires[earlier]}));
        pairs.emplace_back(&rules[rule], &rules[earlier]);
      }
    }
  }
  solver.load(behaviour.formulas);
  const std::set<Term> real = solver.possible(overlaps);
  for (std::size_t index = 0; index < pairs.size(); ++index) {
    if (real.contains(overlaps[index]))
      evidence.hiddenBy[pairs[index].first].insert(pairs[index].second);
  }
}

Range survey(Behaviour& behaviour, Solver& solver, Evidence& evidence) {
  std::vector<Term> goals;
  for (const Behaviour::State& state : behaviour.states) {
    goals.insert(goals.end(), state.fires.begin(), state.fires.end());
    goals.push_back(state.rests);
    for (const Behaviour::Move& exit : state.exits) goals.push_back(exit.guard);
  }
  solver.load(behaviour.formulas);
  const std::set<Term> possible = solver.possible(goals);
  findHiders(behaviour, possible, solver, evidence);
  return followExits(behaviour, possible, evidence);
}

void report(const vm::fsm::Class& type, const Evidence& evidence, const vm::fsm::Symbols& symbols,
            Findings& out) {
  for (Index index = 0; index < type.states.size(); ++index) {
    const vm::fsm::State& state = type.states[index];
    const std::string which =
        fmt::format("the state {} of {}", symbols[state.name], symbols[type.name]);
    if (!evidence.reached.contains(index)) {
      out.warn(state.span, which + " is unreachable");
      continue;
    }
    if (!evidence.left.contains(index) && evidence.reached.size() > 1)
      out.warn(state.span, which + " has no way out");
    for (const vm::fsm::Rule& rule : state.rules) {
      const auto hiders = evidence.hiddenBy.find(&rule);
      if (evidence.fired.contains(&rule) || hiders == evidence.hiddenBy.end()) continue;
      std::vector<Note> notes;
      for (const vm::fsm::Rule* earlier : hiders->second)
        notes.push_back({out.place(earlier->span), "this one comes first"});
      out.warn(rule.span, "this rule is hidden: whenever it holds, an earlier one does too",
               "the first true rule fires; move this one up, or remove it", std::move(notes));
    }
  }
}

void admitUnused(const vm::fsm::Model& model, const std::map<Index, Evidence>& evidence,
                 Findings& out) {
  std::set<std::uint32_t> used;
  for (const auto& [type, found] : evidence) used.insert(model.classes[type].span.begin);
  std::vector<std::string> unused;
  for (const vm::fsm::Class& type : model.classes) {
    if (!type.associated && used.insert(type.span.begin).second)
      unused.push_back(model.symbols[type.name]);
  }
  if (!unused.empty())
    out.admit({}, "a class is verified through its declared objects, and there are none of " +
                      someOf(unused));
}

}  // namespace

std::vector<Range> checkObjects(const Layout& layout, const Twins& twins, Findings& out) {
  std::vector<Range> ranges(layout.size());
  Graph watches(layout.size());
  for (Index object = 0; object < layout.size(); ++object) {
    if (twins.leaderOf(object) != object) continue;
    ranges[object] = anyState(layout, object);
    std::set<Index> watched;
    if (layout.behind(object) != object) watched.insert(layout.behind(object));
    for (const Index test : layout.typeOf(object).watchedTests) {
      for (const auto& member :
           layout.subjectOf(object, layout.model.tests[test].subject).members) {
        if (member.object != object) watched.insert(twins.leaderOf(member.object));
      }
    }
    watches[object].assign(watched.begin(), watched.end());
  }
  Solver solver;
  std::map<Index, Evidence> evidence;
  for (const std::vector<Index>& component : componentsOf(watches)) {
    for (const Index object : component) {
      if (twins.leaderOf(object) != object || layout.typeOf(object).associated) continue;
      Behaviour behaviour(layout, twins, ranges, object);
      const Range range = survey(behaviour, solver, evidence[layout.model.objects[object].type]);
      // Surroundings that watch it in turn don't stay as they are. Those loops are explored.
      if (!isCycle(watches, component)) checkLoops(behaviour, range, solver, out);
      ranges[object] = range;
      if (solver.takeDoubt())
        out.admit(layout.typeOf(object).span,
                  "the solver reached its bound, so this class is verified only in part");
    }
  }
  for (const auto& [type, found] : evidence)
    report(layout.model.classes[type], found, layout.model.symbols, out);
  admitUnused(layout.model, evidence, out);
  return ranges;
}

}  // namespace tactus::compiler::verify
