#include "compiler/verify/facts/twins.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <tuple>

namespace tactus::compiler::verify {

using Kind = vm::fsm::Reference::Kind;

Twins::Twins(const Layout& layout) : layout_(layout), places_(layout.size()) {
  std::vector<std::vector<Index>> marks = findMarks();
  std::map<std::vector<Index>, Index> shapes;
  for (Index object = layout.size(); object-- > 0;) {
    const vm::fsm::ObjectDeclaration& declared = layout.model.objects[object];
    std::vector<Index> key = std::move(marks[object]);
    key.insert(key.end(), {vm::fsm::none, declared.type, declared.details, vm::fsm::none});
    const auto own = static_cast<std::ptrdiff_t>(key.size());
    for (const Index child : layout.childrenOf(object)) key.push_back(places_[child].shape);
    std::sort(key.begin() + own, key.end());
    places_[object].shape = shapes.try_emplace(std::move(key), shapes.size()).first->second;
  }
  std::map<std::pair<Index, Index>, Index> families;
  const auto familyOf = [&](Index object) -> Index& {
    return families[{layout.model.objects[object].parent, places_[object].shape}];
  };
  for (Index object = 0; object < layout.size(); ++object)
    places_[object].ordinal = familyOf(object)++;
  for (Index object = 0; object < layout.size(); ++object)
    places_[object].family = familyOf(object);
  findThresholds();
}

// For each object, its sets, and a number of its own if it is named.
std::vector<std::vector<Index>> Twins::findMarks() const {
  const vm::fsm::Model& model = layout_.model;
  std::vector<std::vector<Index>> marks(layout_.size());
  const auto mark = [&](Index object) {
    marks[object] = {static_cast<Index>(model.sets.size()) + object};
  };
  const auto name = [&](vm::fsm::Reference reference) {
    if (reference.kind == Kind::Fixed && !reference.isSet) mark(reference.index);
  };
  for (Index set = 0; set < model.sets.size(); ++set) {
    if (model.sets[set].isUnion) continue;
    for (const Index member : model.sets[set].members) marks[member].push_back(set);
  }
  for (const vm::fsm::StateTest& test : model.tests) name(test.subject);
  std::set<const ClassFacts*> classes;
  for (Index object = 0; object < layout_.size(); ++object) {
    if (const ClassFacts& facts = layout_.factsOf(object); classes.insert(&facts).second) {
      for (const Index operation : facts.operations) name(model.operations[operation].subject);
    }
    if (layout_.behind(object) != object) {
      mark(object);
      mark(layout_.behind(object));
    }
    const auto& parameters = layout_.typeOf(object).parameters;
    for (Index index = 0; index < parameters.size(); ++index) {
      if (parameters[index].type == vm::fsm::Type::String)
        name(layout_.resolve(object, {Kind::InParameter, false, index}));
    }
  }
  return marks;
}

void Twins::findThresholds() {
  const auto note = [this](const Subject& subject, vm::fsm::Threshold threshold) {
    const auto size = static_cast<double>(subject.members.size());
    const double amount =
        std::min(size, threshold.isPercent ? threshold.amount * size / 100 : threshold.amount);
    for (const Subject::Member& member : subject.members) {
      thresholds_[member.object].insert(
          {static_cast<Index>(std::ceil(amount)), static_cast<Index>(amount) + 1});
      // Leaving out a twin of its parent would change the count.
      for (Index above = layout_.model.objects[member.object].parent;
           member.toggle != Subject::counted && above != vm::fsm::none;
           above = layout_.model.objects[above].parent)
        thresholds_.try_emplace(above);
    }
  };
  for (Index object = 0; object < layout_.size(); ++object) {
    for (const Index index : layout_.factsOf(object).tests) {
      const vm::fsm::StateTest& test = layout_.model.tests[index];
      const bool isKnown = test.subject.kind == Kind::Fixed && places_[object].ordinal > 0;
      if (test.quantifier > vm::fsm::StateTest::Quantifier::Empty && !isKnown)
        note(layout_.subjectOf(object, test.subject), test.threshold);
    }
    for (const vm::fsm::Majority& majority : layout_.majoritiesOf(object)) {
      for (const vm::fsm::Threshold threshold : {majority.error, majority.warning})
        note(layout_.childrenOf(object, {majority.type, false}), threshold);
    }
  }
}

// The first twins move alone. The others are cut where a count would change a condition.
Index Twins::firstInBundle(Index object, std::size_t width) const {
  const Index ordinal = places_[object].ordinal;
  Index first = std::min(ordinal, static_cast<Index>(width - 1));
  if (const auto found = thresholds_.find(object); found != thresholds_.end() && width > 1) {
    for (const Index threshold : found->second) {
      if (threshold <= ordinal) first = std::max(first, threshold);
    }
  }
  return first;
}

const Bundles& Twins::cut(std::size_t width) const {
  const auto [entry, isNew] = cuts_.try_emplace(width);
  Bundles& bundles = entry->second;
  std::map<std::tuple<Index, Index, Index>, Index> leaders;
  for (Index object = 0; isNew && object < layout_.size(); ++object) {
    const Index parent = layout_.model.objects[object].parent;
    const Index first = firstInBundle(object, width);
    const std::tuple key(parent == vm::fsm::none ? vm::fsm::none : bundles.leader[parent],
                         places_[object].shape, first);
    bundles.leader.push_back(leaders.try_emplace(key, object).first->second);
    bundles.isKept.push_back((parent == vm::fsm::none || bundles.isKept[parent]) &&
                             (first == places_[object].ordinal || isCounted(object)));
  }
  return bundles;
}

}  // namespace tactus::compiler::verify
