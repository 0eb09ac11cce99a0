#include "vm/fsm/conditions.hpp"

#include <algorithm>

#include "base/text/strings.hpp"
#include "vm/values/objects.hpp"

namespace tactus::vm::fsm {
namespace {

using Kind = Reference::Kind;
using Quantifier = StateTest::Quantifier;

constexpr double ghost = NAN;

double truth(bool holds) { return holds ? 1 : 0; }

double quantify(const StateTest& test, std::size_t accepted, std::size_t size) {
  if (test.quantifier == Quantifier::Empty) return truth((size == 0) != test.inverted);
  if (size == 0) return ghost;
  const double excess = test.threshold.excess(accepted, size);
  switch (test.quantifier) {
    case Quantifier::Any:
      return truth(accepted > 0);
    case Quantifier::All:
      return truth(accepted == size);
    case Quantifier::MoreThan:
      return truth(excess > 0);
    case Quantifier::AtLeast:
      return truth(excess >= 0);
    case Quantifier::LessThan:
      return truth(excess < 0);
    default:
      return truth(excess <= 0);
  }
}

const char* stateOf(const Majority& majority, const Set& set) {
  std::size_t bad = set.count({.states = majority.badStates});
  const std::size_t total = majority.countsExcluded ? set.population : set.members.size();
  bad += total - set.members.size();
  if (majority.error.excess(bad, total) > 0) return "MAJORITY_ERROR";
  return bad > 0 && majority.warning.excess(bad, total) >= 0 ? "MAJORITY_WARNING" : "MAJORITY_OK";
}

}  // namespace

std::string Viewpoint::indirectName(Reference reference) const {
  return toUpper(reference.kind == Kind::InRegister
                     ? registers_[reference.index].text().view()
                     : std::get<std::string>(self_.peek().parameters[reference.index]));
}

Object* Viewpoint::object(Reference reference) const {
  if (reference.isSet || reference.kind == Kind::Nothing) return nullptr;
  if (reference.kind == Kind::Fixed) return &population_.object(reference.index);
  return population_.findObject(self_.type->domain, indirectName(reference));
}

Set* Viewpoint::set(Reference reference) const {
  if (reference.kind == Kind::Children) return self_.extras->childSets[reference.index].set;
  if (!reference.isSet || reference.kind == Kind::Nothing || reference.kind == Kind::Majority)
    return nullptr;
  if (reference.kind == Kind::Fixed) return &population_.set(reference.index);
  return population_.findSet(self_.type->domain, indirectName(reference));
}

std::span<const Extras::Children> Viewpoint::majoritySets() const {
  return std::span(self_.peek().childSets).subspan(self_.type->childSets.size());
}

double Viewpoint::evaluateMajorities(const StateTest& test) const {
  const auto sets = majoritySets();
  std::size_t accepted = 0;
  for (std::size_t index = 0; index < sets.size(); ++index) {
    const char* state = stateOf((*self_.peek().majorities)[index], *sets[index].set);
    accepted += test.accepts(population_.model().symbols.find(state)) ? 1 : 0;
  }
  return quantify(test, accepted, sets.size());
}

double Viewpoint::evaluate(const StateTest& test, const Hold* hold) const {
  if (test.subject.kind == Kind::Majority) return evaluateMajorities(test);
  if (const Object* one = object(test.subject)) return truth(test.accepts(one->state->name));
  const Set* members = set(test.subject);
  if (members == nullptr) return ghost;
  for (const Hold::Snapshot& snapshot :
       hold != nullptr ? std::span(hold->snapshots) : std::span<const Hold::Snapshot>()) {
    if (snapshot.set != members) continue;
    const auto accepted =
        std::count_if(snapshot.members.begin(), snapshot.members.end(),
                      [&test](const Object* member) { return test.accepts(member->state->name); });
    return quantify(test, accepted, snapshot.members.size());
  }
  return quantify(test, members->count(test), members->members.size());
}

template <typename Predicate>
bool Viewpoint::anySet(const StateTest& test, Predicate holds) const {
  if (test.subject.kind == Kind::Majority) {
    const auto sets = majoritySets();
    return std::any_of(sets.begin(), sets.end(),
                       [&holds](const auto& entry) { return holds(*entry.set); });
  }
  Set* members = set(test.subject);
  return members != nullptr && holds(*members);
}

bool Viewpoint::isUndecided(std::span<const std::uint32_t> tests) const {
  return std::any_of(tests.begin(), tests.end(), [this](std::uint32_t index) {
    const StateTest& test = testAt(index);
    if (!test.waitsForBusy()) return false;
    if (const Set* members = set(test.subject)) return members->busy > 0;
    const Object* one = object(test.subject);
    return one != nullptr && one->busy;
  });
}

bool Viewpoint::dependsOn(std::span<const std::uint32_t> tests, const Object& other) const {
  return std::any_of(tests.begin(), tests.end(), [&](std::uint32_t index) {
    const StateTest& test = testAt(index);
    if (!test.subject.isSet) return object(test.subject) == &other;
    return test.quantifier != Quantifier::Empty &&
           anySet(test, [&other](const Set& members) { return other.isIn(members); });
  });
}

bool Viewpoint::mentions(std::span<const std::uint32_t> tests, const Set& other) const {
  return std::any_of(tests.begin(), tests.end(), [&](std::uint32_t index) {
    return anySet(testAt(index), [&other](const Set& members) { return &members == &other; });
  });
}

// The last child to answer may be a healthy one, so a child that a test singles out comes first.
Object* Viewpoint::witness(std::span<const std::uint32_t> tests, Object* trigger) const {
  Object* singledOut = nullptr;
  for (const std::uint32_t index : tests) {
    const StateTest& test = testAt(index);
    if (evaluate(test) != truth(!test.underNot)) continue;
    Object* found = object(test.subject);
    const bool needsOne = test.quantifier == Quantifier::Any ||
                          test.quantifier == Quantifier::MoreThan ||
                          test.quantifier == Quantifier::AtLeast;
    if (Set* members = set(test.subject);
        members != nullptr && test.quantifier != Quantifier::Empty && needsOne != test.underNot) {
      const bool accepted = test.quantifier != Quantifier::All;
      const bool triggerFits = trigger != nullptr && trigger->isIn(*members) &&
                               test.accepts(trigger->state->name) == accepted;
      found = triggerFits ? trigger : members->example(test, accepted);
    }
    if (found != nullptr && (singledOut == nullptr || found == trigger)) singledOut = found;
  }
  if (singledOut != nullptr) return singledOut;
  return trigger != nullptr && dependsOn(tests, *trigger) ? trigger : nullptr;
}

}  // namespace tactus::vm::fsm
