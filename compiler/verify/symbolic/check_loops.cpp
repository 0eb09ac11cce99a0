// Rules that keep firing while nothing around their object changes.
#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/text/strings.hpp"
#include "compiler/verify/symbolic/checks.hpp"

namespace tactus::compiler::verify {
namespace {

using Move = Behaviour::Move;

constexpr std::size_t mostLoops = 8;

class LoopSearch {
 public:
  // There is a loop if some states can be marked so that each leads to a marked one.
  LoopSearch(Behaviour& behaviour, const Range& range, Solver& solver, Findings& out)
      : behaviour_(behaviour),
        world_(behaviour.surroundings),
        solver_(solver),
        out_(out),
        type_(behaviour.layout.typeOf(behaviour.self)),
        wanted_(world_.unknowns()) {
    Formulas& f = behaviour.formulas;
    for (Index state = 0; state < type_.states.size(); ++state) {
      const bool mayLoop = range.reachable[state] && !behaviour.states[state].reflexes.empty();
      wanted_.push_back(marks_.emplace_back(mayLoop ? f.variable("Bool") : no));
    }
    std::vector<Term> parts = {f.any(marks_), world_.settled};
    for (Index state = 0; state < type_.states.size(); ++state) {
      std::vector<Term> ways;
      for (const Move& move : behaviour.states[state].reflexes) {
        ways.push_back(f.all({move.guard, marks_[move.target]}));
        wanted_.push_back(move.guard);
      }
      parts.push_back(f.implies(marks_[state], f.any(ways)));
    }
    loops_ = f.all(parts);
    solver.load(f);
  }

  void run() {
    if (loops_ == no || !solver_.find(loops_, {})) return;
    // The plainest cases come first. Only they are errors.
    const std::string obedient = fmt::format("(not {})", world_.stubborn);
    findAll({world_.usual, obedient, world_.alive}, Severity::Error, "");
    findAll({world_.usual, obedient}, Severity::Error, "");
    findAll({world_.usual}, Severity::Warning,
            ", for as long as the devices answer with the same states");
    findAll({obedient}, Severity::Warning, ", if members are excluded or added");
  }

 private:
  void findAll(const std::vector<Term>& assumptions, Severity severity, const char* proviso) {
    while (const auto values = solver_.find(
               fmt::format("(and {} {} {})", loops_, join(assumptions, " "), join(known_, " ")),
               wanted_)) {
      if (known_.size() == mostLoops) {
        out_.admit(type_.span,
                   fmt::format("this class has more loops than the {} that are shown", mostLoops));
        return;
      }
      report(cycleIn(*values), *values, severity, proviso);
    }
  }

  // Each state with its move, from the first of them in the source.
  [[nodiscard]] std::vector<std::pair<Index, const Move*>> cycleIn(
      const Solver::Values& values) const {
    std::vector<std::pair<Index, const Move*>> path;
    const auto holds = [&values](const Term& term) { return values.at(term) == yes; };
    auto state =
        static_cast<Index>(std::find_if(marks_.begin(), marks_.end(), holds) - marks_.begin());
    const auto isIt = [&state](const auto& step) { return step.first == state; };
    while (std::none_of(path.begin(), path.end(), isIt)) {
      const std::vector<Move>& moves = behaviour_.states[state].reflexes;
      const Move& move = *std::find_if(moves.begin(), moves.end(),
                                       [&holds](const Move& one) { return holds(one.guard); });
      path.emplace_back(std::exchange(state, move.target), &move);
    }
    path.erase(path.begin(), std::find_if(path.begin(), path.end(), isIt));
    std::rotate(path.begin(), std::min_element(path.begin(), path.end()), path.end());
    return path;
  }

  void report(const std::vector<std::pair<Index, const Move*>>& cycle, const Solver::Values& values,
              Severity severity, const char* proviso) {
    const vm::fsm::Symbols& symbols = behaviour_.layout.model.symbols;
    const std::string name = behaviour_.layout.nameOf(behaviour_.self);
    const vm::fsm::Rule& first = *cycle[0].second->rule;
    Diagnostic found{severity, out_.place(first.span)};
    std::vector<std::string> states;
    std::vector<Term> guards;
    for (const auto& [state, move] : cycle) {
      guards.push_back(move->guard);
      states.push_back(symbols[type_.states[state].name]);
      found.notes.push_back(
          {out_.place(move->rule->span),
           fmt::format("then {} in state {} follows this rule", name, states.back())});
    }
    known_.push_back(fmt::format("(not (and true {}))", join(guards, " ")));
    const vm::fsm::Symbol action = first.response ? first.response->name : vm::fsm::none;
    if (cycle.size() == 1 && action != vm::fsm::none) {
      found.message = fmt::format("livelock: {} repeats {} for ever in state {}{}", name,
                                  symbols[action], states[0], proviso);
      found.hint =
          "the rule holds again once the action has ended; let the action move to another state";
    } else {
      found.message = fmt::format("livelock: the rules of {} loop through {} -> {}{}", name,
                                  join(states, " -> "), states[0], proviso);
      if (cycle.size() == 1) found.hint = "write stay_in_state";
    }
    std::vector<Step> steps = world_.caseOf(values);
    steps.insert(steps.begin(), {Step::Kind::Start, {name}, states[0]});
    out_.add(std::move(found), std::move(steps));
  }

  Behaviour& behaviour_;
  Surroundings& world_;
  Solver& solver_;
  Findings& out_;
  const vm::fsm::Class& type_;
  std::vector<Term> wanted_;
  std::vector<Term> marks_;
  Term loops_;
  std::vector<std::string> known_;  // each rules out a loop that has been reported
};

}  // namespace

void checkLoops(Behaviour& behaviour, const Range& range, Solver& solver, Findings& out) {
  if (behaviour.guessed.known())
    out.admit(behaviour.guessed,
              "loops through this rule and those below it aren't looked for, because what it tests "
              "is known only when it runs");
  LoopSearch(behaviour, range, solver, out).run();
}

}  // namespace tactus::compiler::verify
