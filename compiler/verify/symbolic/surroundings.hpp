// All that one object can see, as unknowns: for each kind of other object, how many are in each
// state. The formulas are thus as large for 100,000 children as for three.
#pragma once

#include <map>

#include "compiler/verify/facts/finding.hpp"
#include "compiler/verify/facts/range.hpp"
#include "compiler/verify/facts/twins.hpp"
#include "compiler/verify/symbolic/solver.hpp"

namespace tactus::compiler::verify {

// What a register holds.
struct Symbolic {
  Term value;  // of a condition, whether it is true; empty for an operand that isn't known
  Term ghost = no;
  vm::fsm::Type type = vm::fsm::Type::Float;
  bool isExact = true;  // otherwise `value` rests on a guess
};

class Surroundings {
 public:
  Surroundings(const Layout& layout, const Twins& twins, const std::vector<Range>& ranges,
               Index self, Formulas& formulas);

  // While the object itself is in `state`.
  Symbolic evaluate(const vm::fsm::StateTest& test, vm::fsm::Symbol state);
  Symbolic guess();
  Symbolic constant(const vm::fsm::Datum& value, vm::fsm::Type type);
  Symbolic parameter(Index owner, Index index);
  // The condition under which sending this command changes nothing that the object sees.
  Term leavesAlone(const vm::fsm::Operation& command);

  // The terms to ask the solver for, and the case that its values for them describe.
  [[nodiscard]] std::vector<Term> unknowns() const;
  [[nodiscard]] std::vector<Step> caseOf(const Solver::Values& values) const;

  // Assumptions that a question can make.
  Term usual;     // nobody is excluded, and the sets are as declared
  Term settled;   // no strangers have joined, and everybody can stay in its state
  Term alive;     // no device is dead
  Term stubborn;  // devices answer each command with the state that they were in

 private:
  // The objects that are of one kind, and that the same references mean.
  struct Group {
    struct Cell {
      const vm::fsm::State* state;
      unsigned present;  // a bit for each of its toggles
      Term count;
    };

    std::vector<Index> objects;
    std::vector<Index> toggles;
    unsigned usuallyPresent = 0;
    std::map<std::size_t, unsigned> needs;  // by subject: one of these toggles; ~0 for nothing
    bool isWatched = false;
    std::vector<Cell> cells;
  };
  struct Count {
    Term accepted;
    Term total;
  };
  using Key = std::tuple<vm::fsm::Reference::Kind, bool, Index>;

  std::vector<Subject> gatherSubjects();
  void formGroups(const std::vector<Subject>& subjects);
  [[nodiscard]] std::vector<Index> profileOf(Index object) const;
  void addCells(Group& group);
  [[nodiscard]] Key keyOf(vm::fsm::Reference reference) const;
  Count count(const Key& key, const vm::fsm::StateTest& test, vm::fsm::Symbol state);
  Symbolic quantify(const vm::fsm::StateTest& test, const Count& count);
  Term exceeds(const char* relation, const Count& count, vm::fsm::Threshold threshold);
  Count countMajorities(const vm::fsm::StateTest& test);
  Term oneIf(const Term& condition);
  void describe(const Group& group, const Solver::Values& values, std::vector<Step>& steps) const;

  struct Seen {
    std::size_t number;
    bool isOpen = false;
    Term holdsSelf = no;
    std::size_t population = 0;
    std::map<vm::fsm::Symbol, Term> strangers;  // by state; none for any other
  };

  const Layout& layout_;
  const Twins& twins_;
  const std::vector<Range>& ranges_;
  Index self_;
  Formulas& f_;
  bool counts_ = false;
  std::size_t watchedSubjects_ = 0;
  std::map<Key, Seen> subjects_;
  std::vector<Group> groups_;
  std::map<std::pair<Index, Index>, Term> parameters_;
  std::vector<std::string> texts_;
};

}  // namespace tactus::compiler::verify
