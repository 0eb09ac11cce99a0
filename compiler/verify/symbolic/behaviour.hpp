// Runs one object's bytecode on unknowns, which gives formulas that say in which surroundings the
// object takes each step.
#pragma once

#include "compiler/verify/symbolic/surroundings.hpp"

namespace tactus::compiler::verify {

class Behaviour {
 public:
  struct Move {
    Term guard;
    Index target;
    const vm::fsm::Rule* rule = nullptr;
  };
  struct State {
    std::vector<Term> holds;  // for each rule
    std::vector<Term> fires;  // it is the first that holds
    Term rests = yes;
    // Every way out, and perhaps some more.
    std::vector<Move> exits;
    // What its rules certainly do at once, while the surroundings stay as they are.
    std::vector<Move> reflexes;
  };

  Behaviour(const Layout& whole, const Twins& twins, const std::vector<Range>& ranges,
            Index object);

  const Layout& layout;
  const Index self;
  Formulas formulas;
  Surroundings surroundings;
  std::vector<State> states;
  Span guessed;  // a rule that depends on something that the formulas don't have

 private:
  State describe(Index state);
};

}  // namespace tactus::compiler::verify
