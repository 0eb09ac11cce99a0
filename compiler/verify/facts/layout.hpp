// Who tests, commands and locks whom, as far as that can be told without running anything.
#pragma once

#include <map>
#include <optional>
#include <set>

#include "vm/bytecode/bytecode.hpp"
#include "vm/bytecode/model.hpp"

namespace tactus::compiler::verify {

using vm::fsm::none;
using Index = std::uint32_t;

// What an action does, in any of the states that have it.
struct Effects {
  struct Command {
    const vm::fsm::Operation* operation;
    Span span;
  };
  struct Lock {
    const vm::fsm::Operation* operation;
    std::vector<const vm::fsm::Operation*> held;  // by the ifs around it
  };

  std::vector<Command> commands;
  std::vector<Lock> locks;
  std::vector<const vm::fsm::Operation*> setChanges;
  bool setsParameter = false;
};

struct ClassFacts {
  std::map<vm::fsm::Symbol, Effects> actions;
  std::vector<Index> tests;  // all of them
  std::vector<vm::fsm::Reference>
      tested;                  // their subjects, and the owners of parameters that it reads
  std::set<Index> operations;  // that name an object or a set
  bool compares = false;
  // The parameters that are set, each with its values if those are all constants.
  std::map<Index, std::optional<std::set<vm::fsm::Datum>>> assigned;
};

// The objects that a reference can mean.
struct Subject {
  // Toggles that aren't sets, but the two halves of a child's mode.
  static constexpr Index counted = none - 1;
  static constexpr Index commanded = none - 2;

  struct Member {
    Index object;
    Index toggle = none;  // the set that it can leave or join
    bool isUsual = true;  // whether it is taken to be there
  };

  std::vector<Member> members;
  bool isOpen = false;  // others may join, or be meant
};

class Layout {
 public:
  explicit Layout(const vm::Program& compiled);

  [[nodiscard]] Index size() const { return static_cast<Index>(model.objects.size()); }
  [[nodiscard]] const vm::fsm::Class& typeOf(Index object) const {
    return model.classes[model.objects[object].type];
  }
  [[nodiscard]] const ClassFacts& factsOf(Index object) const {
    return facts_[model.objects[object].type];
  }
  [[nodiscard]] const std::vector<Index>& childrenOf(Index object) const {
    return children_[object];
  }
  [[nodiscard]] const std::vector<vm::fsm::Majority>& majoritiesOf(Index object) const;
  // What a mirror stands for, and otherwise the object itself.
  [[nodiscard]] Index behind(Index object) const;
  // Whether something outside the loaded machines answers for it.
  [[nodiscard]] bool isDevice(Index object) const { return typeOf(behind(object)).associated; }
  [[nodiscard]] vm::fsm::Datum firstValue(Index object, Index parameter) const;
  // As a script would write it.
  [[nodiscard]] std::string nameOf(Index object) const;

  // With $(PAR) filled in, if that parameter never changes.
  [[nodiscard]] vm::fsm::Reference resolve(Index object, vm::fsm::Reference reference) const;
  [[nodiscard]] Subject subjectOf(Index object, vm::fsm::Reference reference) const;
  [[nodiscard]] Subject childrenOf(Index object, vm::fsm::ChildSet which) const;
  [[nodiscard]] Subject membersOf(Index set) const;

  const vm::Program& program;
  const vm::fsm::Model& model;

 private:
  struct SetFacts {
    bool changes = false;
    bool isOpen = false;
    std::set<Index> inserted;
  };

  void scan(Index function, ClassFacts& facts, Effects& effects, std::set<Index>& calling,
            std::vector<const vm::fsm::Operation*>& held);
  void noteChange(vm::Op op, const vm::fsm::Operation& operation);

  std::vector<ClassFacts> facts_;
  std::vector<SetFacts> sets_;
  std::vector<std::vector<Index>> children_;
};

vm::fsm::Datum constantAt(const vm::Program& program, vm::Slot slot);

}  // namespace tactus::compiler::verify
