// Asks Z3, and remembers its answers.
#pragma once

#include <map>
#include <optional>
#include <set>
#include <utility>

#include "compiler/verify/symbolic/formulas.hpp"

namespace tactus::compiler::verify {

class Solver {
 public:
  using Values = std::map<Term, std::string>;

  // Takes the formulas as they are now.
  void load(const Formulas& formulas);
  // The values of `wanted` in some case in which `fact`, any text of SMT-LIB, holds.
  std::optional<Values> find(const std::string& fact, const std::vector<Term>& wanted);
  // The goals that hold in some case, and those that were too hard to decide.
  std::set<Term> possible(const std::vector<Term>& goals);
  // Whether a question was too hard, since the last call.
  bool takeDoubt() { return std::exchange(gaveUp_, false); }

 private:
  using Answers = std::map<std::string, std::string>;
  using Problem = std::pair<const std::string, Answers>;

  std::map<std::string, Answers> problems_;
  Problem* current_ = nullptr;
  const Problem* inSolver_ = nullptr;
  bool gaveUp_ = false;
};

}  // namespace tactus::compiler::verify
