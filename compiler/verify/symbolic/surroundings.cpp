#include "compiler/verify/symbolic/surroundings.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <set>

namespace tactus::compiler::verify {
namespace {

using Kind = vm::fsm::Reference::Kind;
using Quantifier = vm::fsm::StateTest::Quantifier;

// Each doubles a group's unknowns. Further ones go together with the last.
constexpr std::size_t mostToggles = 3;
constexpr unsigned always = ~0U;

bool isPresent(unsigned needs, unsigned present) {
  return needs == always || (needs & present) != 0;
}

}  // namespace

Surroundings::Surroundings(const Layout& layout, const Twins& twins,
                           const std::vector<Range>& ranges, Index self, Formulas& formulas)
    : usual(formulas.variable("Bool")),
      settled(formulas.variable("Bool")),
      alive(formulas.variable("Bool")),
      stubborn(formulas.variable("Bool")),
      layout_(layout),
      twins_(twins),
      ranges_(ranges),
      self_(self),
      f_(formulas) {
  formGroups(gatherSubjects());
  for (Group& group : groups_) addCells(group);
}

Surroundings::Key Surroundings::keyOf(vm::fsm::Reference reference) const {
  reference = layout_.resolve(self_, reference);
  return {reference.kind, reference.isSet, reference.index};
}

std::vector<Subject> Surroundings::gatherSubjects() {
  std::vector<Subject> all;
  const auto add = [&](const Key& key, const auto& make) -> Seen& {
    const auto [entry, isNew] = subjects_.try_emplace(key, Seen{all.size()});
    if (!isNew) return entry->second;
    const Subject& subject = all.emplace_back(make());
    entry->second.isOpen = subject.isOpen;
    entry->second.population = subject.members.size();
    return entry->second;
  };
  const auto addReference = [&](vm::fsm::Reference reference) -> Seen& {
    return add(keyOf(reference), [&] { return layout_.subjectOf(self_, reference); });
  };
  const std::vector<vm::fsm::Majority>& majorities = layout_.majoritiesOf(self_);
  counts_ = !majorities.empty();
  for (Index index = 0; index < majorities.size(); ++index) {
    add({Kind::Majority, false, index},
        [&] { return layout_.childrenOf(self_, {majorities[index].type, false}); });
  }
  for (const Index index : layout_.factsOf(self_).tests) {
    const vm::fsm::StateTest& test = layout_.model.tests[index];
    counts_ = counts_ || test.quantifier > Quantifier::Empty;
    Seen& seen = addReference(test.subject);
    if (!seen.isOpen) continue;
    std::vector<vm::fsm::Symbol> states = test.states;
    states.push_back(vm::fsm::none);
    for (const vm::fsm::Symbol state : states) {
      if (seen.strangers.contains(state)) continue;
      const Term& count = seen.strangers[state] = f_.variable("Int");
      f_.require(
          f_.all({f_.compare(">=", count, "0"), f_.implies(settled, f_.compare("=", count, "0"))}));
    }
  }
  watchedSubjects_ = all.size();
  for (const auto& [name, effects] : layout_.factsOf(self_).actions) {
    for (const Effects::Command& command : effects.commands)
      addReference(command.operation->subject);
  }
  return all;
}

// All of an object that matters to those who watch and command it.
std::vector<Index> Surroundings::profileOf(Index object) const {
  const vm::fsm::Class& type = layout_.typeOf(object);
  const Range& range = ranges_[twins_.leaderOf(object)];
  std::vector<Index> profile = {layout_.isDevice(object) ? type.deadState : vm::fsm::none};
  for (std::size_t index = 0; index < type.states.size(); ++index) {
    if (!range.reachable[index]) continue;
    profile.insert(profile.end(),
                   {vm::fsm::none, type.states[index].name, range.resting[index] ? 1U : 0U});
    for (const vm::fsm::Action& action : type.states[index].actions) profile.push_back(action.name);
  }
  return profile;
}

void Surroundings::formGroups(const std::vector<Subject>& subjects) {
  std::map<Index, std::vector<std::tuple<std::size_t, Index, bool>>> memberships;
  for (auto& [key, seen] : subjects_) {
    for (const auto& [object, toggle, isUsual] : subjects[seen.number].members) {
      if (object != self_) {
        memberships[object].emplace_back(seen.number, toggle, isUsual);
      } else if (toggle == vm::fsm::none) {
        seen.holdsSelf = yes;
      } else {
        seen.holdsSelf = f_.variable("Bool");
        f_.require(f_.implies(usual, isUsual ? seen.holdsSelf : f_.negate(seen.holdsSelf)));
      }
    }
  }
  std::map<std::pair<decltype(memberships)::mapped_type, std::vector<Index>>, std::size_t> known;
  for (const auto& [object, among] : memberships) {
    const auto [entry, isNew] = known.try_emplace({among, profileOf(object)}, groups_.size());
    Group& group = isNew ? groups_.emplace_back() : groups_[entry->second];
    group.objects.push_back(object);
    if (!isNew) continue;
    for (const auto& [subject, toggle, isUsual] : among) {
      group.isWatched = group.isWatched || subject < watchedSubjects_;
      if (toggle == vm::fsm::none) {
        group.needs[subject] = always;
        continue;
      }
      auto& toggles = group.toggles;
      if (std::count(toggles.begin(), toggles.end(), toggle) == 0 && toggles.size() < mostToggles)
        toggles.push_back(toggle);
      const unsigned bit =
          1U << (std::find(toggles.begin(), toggles.end() - 1, toggle) - toggles.begin());
      group.needs[subject] |= bit;
      group.usuallyPresent |= isUsual ? bit : 0;
    }
  }
}

void Surroundings::addCells(Group& group) {
  const Index sample = group.objects[0];
  const vm::fsm::Class& type = layout_.typeOf(sample);
  const Range& range = ranges_[twins_.leaderOf(sample)];
  std::vector<Term> counts;
  for (unsigned present = 0; present < 1U << group.toggles.size(); ++present) {
    for (Index index = 0; index < type.states.size(); ++index) {
      if (!range.reachable[index]) continue;
      const Term count = counts.emplace_back(f_.variable("Int"));
      group.cells.push_back({&type.states[index], present, count});
      const Term isRuledOut =
          f_.any({present != group.usuallyPresent ? usual : no, range.resting[index] ? no : settled,
                  index == type.deadState ? alive : no});
      f_.require(f_.compare(">=", count, "0"));
      f_.require(f_.implies(isRuledOut, f_.compare("<=", count, "0")));
    }
  }
  // Unless something counts, more objects than cells can do nothing new.
  const std::size_t size =
      counts_ ? group.objects.size() : std::min(group.objects.size(), counts.size());
  f_.require(f_.compare("=", f_.sum(counts), std::to_string(size)));
}

Term Surroundings::oneIf(const Term& condition) {
  if (condition == yes || condition == no) return condition == yes ? "1" : "0";
  return f_.apply("Int", "ite", {condition, "1", "0"});
}

Surroundings::Count Surroundings::count(const Key& key, const vm::fsm::StateTest& test,
                                        vm::fsm::Symbol state) {
  const Seen& seen = subjects_.at(key);
  std::vector<Term> accepted;
  std::vector<Term> all;
  const auto add = [&](vm::fsm::Symbol in, const Term& count) {
    all.push_back(count);
    if (test.accepts(in)) accepted.push_back(count);
  };
  add(state, oneIf(seen.holdsSelf));
  for (const auto& [in, count] : seen.strangers) add(in, count);
  for (const Group& group : groups_) {
    const auto needs = group.needs.find(seen.number);
    if (needs == group.needs.end()) continue;
    for (const Group::Cell& cell : group.cells) {
      if (isPresent(needs->second, cell.present)) add(cell.state->name, cell.count);
    }
  }
  return {f_.sum(std::move(accepted)), f_.sum(std::move(all))};
}

Term Surroundings::exceeds(const char* relation, const Count& count, vm::fsm::Threshold threshold) {
  const Term amount = Formulas::number(threshold.amount);
  if (!threshold.isPercent) return f_.compare(relation, count.accepted, amount);
  const auto times = [this](const Term& factor, const Term& whole) {
    return f_.apply("Real", "*", {factor, f_.apply("Real", "to_real", {whole})});
  };
  return f_.compare(relation, times("100", count.accepted), times(amount, count.total));
}

// As the engine's conditions.cpp does.
Symbolic Surroundings::quantify(const vm::fsm::StateTest& test, const Count& count) {
  const Term isEmpty = f_.compare("=", count.total, "0");
  if (test.quantifier == Quantifier::Empty) return {test.inverted ? f_.negate(isEmpty) : isEmpty};
  constexpr std::array relations = {">", "=", "", ">", ">=", "<", "<="};
  const char* relation = relations.at(static_cast<std::size_t>(test.quantifier));
  const Term holds = test.quantifier == Quantifier::All
                         ? f_.compare(relation, count.accepted, count.total)
                         : exceeds(relation, count, test.threshold);
  return {f_.all({f_.negate(isEmpty), holds}), isEmpty};
}

Surroundings::Count Surroundings::countMajorities(const vm::fsm::StateTest& test) {
  const std::vector<vm::fsm::Majority>& majorities = layout_.majoritiesOf(self_);
  std::vector<Term> accepted;
  for (Index index = 0; index < majorities.size(); ++index) {
    const vm::fsm::Majority& majority = majorities[index];
    const Key key{Kind::Majority, false, index};
    const Count good = count(key, {.inverted = true, .states = majority.badStates}, vm::fsm::none);
    const Term total =
        majority.countsExcluded ? std::to_string(subjects_.at(key).population) : good.total;
    const Count bad{f_.apply("Int", "-", {total, good.accepted}), total};
    const Term isError = exceeds(">", bad, majority.error);
    const Term isWarning = f_.all({f_.negate(isError), f_.compare(">", bad.accepted, "0"),
                                   exceeds(">=", bad, majority.warning)});
    const auto when = [&](const char* state, const Term& condition) {
      return test.accepts(layout_.model.symbols.find(state)) ? condition : no;
    };
    accepted.push_back(
        oneIf(f_.any({when("MAJORITY_ERROR", isError), when("MAJORITY_WARNING", isWarning),
                      when("MAJORITY_OK", f_.negate(f_.any({isError, isWarning})))})));
  }
  return {f_.sum(accepted), std::to_string(majorities.size())};
}

Symbolic Surroundings::guess() {
  const Term ghost = f_.variable("Bool");
  return {
      .value = f_.all({f_.variable("Bool"), f_.negate(ghost)}), .ghost = ghost, .isExact = false};
}

Symbolic Surroundings::evaluate(const vm::fsm::StateTest& test, vm::fsm::Symbol state) {
  const Key key = keyOf(test.subject);
  const Kind kind = std::get<Kind>(key);
  if (kind >= Kind::InRegister) return guess();
  if (kind == Kind::Majority) return quantify(test, countMajorities(test));
  const bool isAbsentType =
      kind == Kind::Children && subjects_.at(key).population == 0 &&
      layout_.typeOf(self_).childSets[test.subject.index].type != vm::fsm::none;
  if (kind == Kind::Nothing || isAbsentType) return {no, yes};
  return quantify(test, count(key, test, state));
}

// A text is known by its number.
Symbolic Surroundings::constant(const vm::fsm::Datum& value, vm::fsm::Type type) {
  const auto* text = std::get_if<std::string>(&value);
  if (text == nullptr) return {.value = Formulas::number(std::get<double>(value)), .type = type};
  const auto number = std::find(texts_.begin(), texts_.end(), *text) - texts_.begin();
  if (number == std::ssize(texts_)) texts_.push_back(*text);
  return {.value = std::to_string(number), .type = vm::fsm::Type::String};
}

Symbolic Surroundings::parameter(Index owner, Index index) {
  const vm::fsm::Type type = layout_.typeOf(owner).parameters[index].type;
  const auto& assigned = layout_.factsOf(owner).assigned;
  const auto values = assigned.find(index);
  Symbolic first = constant(layout_.firstValue(owner, index), type);
  if (values == assigned.end() && !layout_.typeOf(owner).associated) return first;
  Term& unknown = parameters_[{owner, index}];
  if (unknown.empty()) {
    unknown = f_.variable(type == vm::fsm::Type::Float ? "Real" : "Int");
    if (values != assigned.end() && values->second) {
      std::vector<Term> choices = {f_.compare("=", unknown, first.value)};
      for (const vm::fsm::Datum& value : values->second.value_or(std::set<vm::fsm::Datum>()))
        choices.push_back(f_.compare("=", unknown, constant(value, type).value));
      f_.require(f_.any(choices));
    }
  }
  return {.value = unknown, .type = type};
}

Term Surroundings::leavesAlone(const vm::fsm::Operation& command) {
  const Key key = keyOf(command.subject);
  const Seen& seen = subjects_.at(key);
  if (std::get<Kind>(key) >= Kind::InRegister) return no;
  std::vector<Term> conditions = {f_.negate(seen.holdsSelf)};
  for (const Group& group : groups_) {
    const auto needs = group.needs.find(seen.number);
    const bool isDevice = layout_.isDevice(group.objects[0]);
    if (needs == group.needs.end() || (isDevice && !group.isWatched)) continue;
    std::vector<Term> accepting;
    for (const Group::Cell& cell : group.cells) {
      if (isPresent(needs->second, cell.present) && cell.state->action(command.name) != nullptr)
        accepting.push_back(cell.count);
    }
    conditions.push_back(
        f_.any({f_.compare("=", f_.sum(accepting), "0"), isDevice ? stubborn : no}));
  }
  return f_.all(conditions);
}

}  // namespace tactus::compiler::verify
