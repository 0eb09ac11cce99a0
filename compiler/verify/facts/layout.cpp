#include "compiler/verify/facts/layout.hpp"

#include <algorithm>

#include "base/limits.hpp"
#include "base/text/strings.hpp"
#include "vm/bytecode/names.hpp"

namespace tactus::compiler::verify {

using Kind = vm::fsm::Reference::Kind;

vm::fsm::Datum constantAt(const vm::Program& program, vm::Slot slot) {
  const vm::Static& constant = program.statics[vm::indexOf(slot)];
  return constant.kind == vm::Static::Kind::Text ? vm::fsm::Datum(constant.text) : constant.number;
}

Layout::Layout(const vm::Program& compiled)
    : program(compiled),
      model(compiled.machines()),
      sets_(model.sets.size()),
      children_(model.objects.size()) {
  for (Index object = 0; object < size(); ++object) {
    if (const Index parent = model.objects[object].parent; parent != vm::fsm::none)
      children_[parent].push_back(object);
  }
  for (const vm::fsm::Class& type : model.classes) {
    ClassFacts& facts = facts_.emplace_back();
    const auto read = [&](Index function, Effects& effects) {
      std::set<Index> calling;
      std::vector<const vm::fsm::Operation*> held;
      if (function != vm::fsm::none) scan(function, facts, effects, calling, held);
    };
    Effects nothing;
    for (const vm::fsm::State& state : type.states) {
      for (const vm::fsm::Rule& rule : state.rules) read(rule.condition, nothing);
      for (const vm::fsm::Action& action : state.actions)
        read(action.function, facts.actions[action.name]);
    }
    for (const Index test : facts.tests) facts.tested.push_back(model.tests[test].subject);
    const auto key = [](const vm::fsm::Reference& one) {
      return std::tuple(one.kind, one.isSet, one.index);
    };
    std::sort(facts.tested.begin(), facts.tested.end(),
              [&key](const auto& a, const auto& b) { return key(a) < key(b); });
    facts.tested.erase(
        std::unique(facts.tested.begin(), facts.tested.end(),
                    [&key](const auto& a, const auto& b) { return key(a) == key(b); }),
        facts.tested.end());
  }
}

void Layout::scan(Index function, ClassFacts& facts, Effects& effects, std::set<Index>& calling,
                  std::vector<const vm::fsm::Operation*>& held) {
  if (held.size() > limits::nesting || !calling.insert(function).second) return;
  const vm::Function& code = program.functions[function];
  for (std::size_t at = 0; at < code.code.size(); ++at) {
    const vm::Instruction& one = code.code[at];
    const auto operation = [&] { return &model.operations[one.c]; };
    if (vm::infoOf(one.op).roles[2] == vm::Role::Table && one.op != vm::Op::Test &&
        one.op != vm::Op::MoveTo)
      facts.operations.insert(one.c);
    switch (one.op) {
      case vm::Op::Test:
        facts.tests.push_back(one.c);
        break;
      case vm::Op::Compare:
        facts.compares = true;
        break;
      case vm::Op::GetProperty:
        facts.tested.push_back(operation()->subject);
        break;
      case vm::Op::Do:
        effects.commands.push_back({operation(), code.spans[at]});
        break;
      case vm::Op::Lock:
        facts.tests.insert(facts.tests.end(), operation()->tests.begin(), operation()->tests.end());
        effects.locks.push_back({operation(), held});
        held.push_back(operation());
        break;
      case vm::Op::Unlock:
        held.pop_back();
        break;
      case vm::Op::Insert:
      case vm::Op::Remove:
      case vm::Op::RemoveAll:
        effects.setChanges.push_back(operation());
        noteChange(one.op, *operation());
        break;
      case vm::Op::SetParameter: {
        effects.setsParameter = true;
        auto& values = facts.assigned.try_emplace(operation()->index, std::set<vm::fsm::Datum>())
                           .first->second;
        if (!vm::isStatic(one.b)) values.reset();
        if (values) values->insert(constantAt(program, one.b));
        break;
      }
      case vm::Op::CallForEffect:
        scan(one.c, facts, effects, calling, held);
        break;
      default:
        break;
    }
  }
}

void Layout::noteChange(vm::Op op, const vm::fsm::Operation& operation) {
  const auto note = [&](SetFacts& set) {
    set.changes = true;
    if (op != vm::Op::Insert) return;
    if (operation.subject.kind == Kind::Fixed) set.inserted.insert(operation.subject.index);
    set.isOpen = set.isOpen || operation.subject.kind >= Kind::InRegister;
  };
  if (operation.set.kind == Kind::Fixed) note(sets_[operation.set.index]);
  if (operation.set.kind >= Kind::InRegister) std::for_each(sets_.begin(), sets_.end(), note);
}

const std::vector<vm::fsm::Majority>& Layout::majoritiesOf(Index object) const {
  static const std::vector<vm::fsm::Majority> nothing;
  const Index details = model.objects[object].details;
  return details == vm::fsm::none ? nothing : model.nodeDetails[details].majorities;
}

Index Layout::behind(Index object) const {
  const Index original = model.objects[object].mirrorOf;
  return original == vm::fsm::none ? object : original;
}

vm::fsm::Datum Layout::firstValue(Index object, Index parameter) const {
  if (const Index details = model.objects[object].details; details != vm::fsm::none) {
    for (const auto& [index, value] : model.nodeDetails[details].parameters) {
      if (index == parameter) return value;
    }
  }
  return typeOf(object).parameters[parameter].fallback();
}

std::string Layout::nameOf(Index object) const {
  const vm::fsm::ObjectDeclaration& declared = model.objects[object];
  return declared.isMirror || vm::fsm::findDeclared(model, declared.name).size() == 1
             ? declared.name
             : vm::fsm::qualifiedName(model, declared.domain, declared.name);
}

vm::fsm::Reference Layout::resolve(Index object, vm::fsm::Reference reference) const {
  if (reference.kind != Kind::InParameter || factsOf(object).assigned.contains(reference.index))
    return reference;
  const vm::fsm::Domain& domain = model.domains[model.objects[object].domain];
  const auto& declared = reference.isSet ? domain.sets : domain.objects;
  const auto found =
      declared.find(toUpper(std::get<std::string>(firstValue(object, reference.index))));
  return found == declared.end() ? reference
                                 : vm::fsm::Reference{Kind::Fixed, reference.isSet, found->second};
}

Subject Layout::childrenOf(Index object, vm::fsm::ChildSet which) const {
  Subject subject;
  for (const Index child : children_[object]) {
    if (which.type == vm::fsm::none || which.type == typeOf(child).name)
      subject.members.push_back({child, which.isCommanded ? Subject::commanded : Subject::counted});
  }
  return subject;
}

// A set that starts empty is there to be filled, as JCOP's are when children are included.
Subject Layout::membersOf(Index set) const {
  const vm::fsm::SetDeclaration& declared = model.sets[set];
  Subject subject{.isOpen = sets_[set].isOpen};
  std::set<Index> inserted = sets_[set].inserted;
  for (const Index member : declared.members) {
    if (declared.isUnion) {
      const Subject part = membersOf(member);
      subject.members.insert(subject.members.end(), part.members.begin(), part.members.end());
      subject.isOpen = subject.isOpen || part.isOpen;
    } else {
      subject.members.push_back({member, sets_[set].changes ? set : vm::fsm::none});
      inserted.erase(member);
    }
  }
  if (declared.isUnion) return subject;
  for (const Index member : inserted)
    subject.members.push_back({member, set, declared.members.empty()});
  return subject;
}

Subject Layout::subjectOf(Index object, vm::fsm::Reference reference) const {
  reference = resolve(object, reference);
  Subject subject{.isOpen = reference.kind >= Kind::InRegister};
  if (reference.kind == Kind::Fixed)
    return reference.isSet ? membersOf(reference.index) : Subject{{{reference.index}}};
  if (reference.kind == Kind::Children)
    return childrenOf(object, typeOf(object).childSets[reference.index]);
  if (reference.kind != Kind::Majority) return subject;
  for (const vm::fsm::Majority& majority : majoritiesOf(object)) {
    const Subject part = childrenOf(object, {majority.type, false});
    subject.members.insert(subject.members.end(), part.members.begin(), part.members.end());
  }
  return subject;
}

}  // namespace tactus::compiler::verify
