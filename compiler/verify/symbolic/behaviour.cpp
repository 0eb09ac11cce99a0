#include "compiler/verify/symbolic/behaviour.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <utility>

namespace tactus::verify {
namespace {

using Kind = fsm::Reference::Kind;
using Move = Behaviour::Move;
using Registers = std::vector<Symbolic>;

constexpr std::size_t mostCalls = 64;

// SML has no loops, so one pass over a function visits all of its paths.
class Walk {
 public:
  // A certain walk drops each path that it can't follow exactly. The other kind keeps them all.
  Walk(Behaviour& behaviour, Index state, bool isCertain)
      : behaviour_(behaviour),
        layout_(behaviour.layout),
        f_(behaviour.formulas),
        world_(behaviour.surroundings),
        type_(layout_.typeOf(behaviour.self)),
        state_(state),
        isCertain_(isCertain) {}

  Symbolic condition(const fsm::Rule& rule) {
    Registers registers;
    run(rule.condition, yes, registers);
    return registers[0];
  }

  std::vector<Move> action(const fsm::Action& action, const Term& guard) {
    Registers registers;
    for (const fsm::Parameter& parameter : action.parameters)
      registers.push_back(isCertain_ ? world_.constant(parameter.fallback(), parameter.type)
                                     : Symbolic());
    const Term ends = run(action.function, guard, registers);
    moves_.push_back({ends, state_});
    std::erase_if(moves_, [](const Move& move) { return move.guard == no; });
    return moves_;
  }

 private:
  // Gives the guard under which the function returns.
  Term run(Index number, Term guard, Registers& registers) {
    const Function& function = layout_.program.functions[number];
    registers.resize(function.registerCount);
    std::vector<std::vector<Term>> arrivals(function.code.size() + 1);
    for (std::size_t at = 0; at < function.code.size(); ++at) {
      const Instruction& one = function.code[at];
      arrivals[at].push_back(guard);
      guard = f_.any(arrivals[at]);
      if (one.op == Op::Jump || one.op == Op::ReturnNothing) {
        (one.op == Op::Jump ? arrivals[one.a] : arrivals.back())
            .push_back(std::exchange(guard, no));
      } else if (one.op == Op::JumpUnless) {
        const Symbolic& test = registers[indexOf(one.b)];
        const bool isOpen = isCertain_ ? !test.isExact : isDisturbed_;
        const Term either = isCertain_ ? no : yes;
        arrivals[one.a].push_back(f_.all({guard, isOpen ? either : f_.negate(test.value)}));
        guard = f_.all({guard, isOpen ? either : test.value});
      } else if (one.op == Op::CallForEffect) {
        guard = call(one, guard, registers);
      } else if (infoOf(one.op).roles[0] == Role::Out) {
        registers[indexOf(one.a)] = compute(one, registers);
      } else {
        guard = act(one, guard);
      }
    }
    return f_.any(arrivals.back());
  }

  Term call(const Instruction& one, const Term& guard, const Registers& registers) {
    if (++calls_ > mostCalls) {
      moveAnywhere(guard);
      return disturb(guard, no);
    }
    const auto first = registers.begin() + indexOf(one.b);
    Registers inner(first, first + one.n);
    return run(one.c, guard, inner);
  }

  Term disturb(const Term& guard, const Term& isHarmless) {
    isDisturbed_ = true;
    return isCertain_ ? f_.all({guard, isHarmless}) : guard;
  }

  void moveAnywhere(const Term& guard) {
    for (Index state = 0; !isCertain_ && state < type_.states.size(); ++state)
      moves_.push_back({guard, state});
  }

  Term act(const Instruction& one, const Term& guard) {
    const auto& operations = layout_.model.operations;
    switch (one.op) {
      case Op::MoveTo:
        if (const fsm::Reference target = operations[one.c].subject; target.kind == Kind::Fixed) {
          moves_.push_back({guard, target.index});
        } else {
          moveAnywhere(guard);
        }
        return no;
      case Op::AwaitChange:
        return no;
      case Op::Do:
        return disturb(guard, isCertain_ ? world_.leavesAlone(operations[one.c]) : no);
      case Op::SetParameter:
        return disturb(guard, layout_.factsOf(behaviour_.self).compares ? no : yes);
      case Op::Lock:
        // Under a lock, even a command that is dropped can make the next one wait for ever.
        return locks_++ > 0 && isCertain_ && isDisturbed_ ? Term(no) : guard;
      case Op::Unlock:
        --locks_;
        return guard;
      case Op::Chosen:
      case Op::Report:
        return guard;
      default:
        return disturb(guard, no);
    }
  }

  Symbolic operand(Slot slot, const Registers& registers) {
    if (!isStatic(slot)) return registers[indexOf(slot)];
    const fsm::Datum value = constantAt(layout_.program, slot);
    const auto* number = std::get_if<double>(&value);
    const bool isWhole = number != nullptr && *number == std::trunc(*number);
    return world_.constant(value, isWhole ? fsm::Type::Int : fsm::Type::Float);
  }

  Symbolic property(const Instruction& one) {
    const fsm::Operation& what = layout_.model.operations[one.c];
    const auto which = static_cast<fsm::Property>(one.n);
    const bool isOwn = what.subject.kind == Kind::Nothing;
    if (which == fsm::Property::State && isOwn)
      return world_.constant(layout_.model.symbols[type_.states[state_].name], fsm::Type::String);
    if (which != fsm::Property::Parameter || !layout_.factsOf(behaviour_.self).compares) return {};
    return world_.parameter(isOwn ? behaviour_.self : what.subject.index, what.index);
  }

  Symbolic compare(const Instruction& one, const Symbolic& left, const Symbolic& right) {
    if (left.value.empty() || right.value.empty()) return world_.guess();
    constexpr std::array relations = {"=", "=", "<", "<=", ">", ">="};
    const Term holds = f_.compare(relations.at(one.n), left.value, right.value);
    return {static_cast<fsm::Comparison>(one.n) == fsm::Comparison::Unequal ? f_.negate(holds)
                                                                            : holds};
  }

  Symbolic compute(const Instruction& one, const Registers& registers) {
    if (one.op == Op::Test)
      return world_.evaluate(layout_.model.tests[one.c], type_.states[state_].name);
    if (one.op == Op::GetProperty) return property(one);
    if (one.op == Op::Decided) {
      isDisturbed_ = true;
      return {yes};
    }
    const Symbolic b = operand(one.b, registers);
    if (one.op == Op::Convert) {
      const auto wanted = static_cast<fsm::Type>(one.n);
      const bool keeps =
          b.type == wanted || (b.type == fsm::Type::Int && wanted == fsm::Type::Float);
      return {.value = keeps ? b.value : "", .type = wanted};
    }
    const Symbolic c = operand(one.c, registers);
    if (one.op == Op::Compare) return compare(one, b, c);
    if (one.op == Op::Calculate) return {};
    // What is left is `not`, which subtracts from 1, `and`, and `or`.
    Symbolic result{.ghost = c.ghost, .isExact = b.isExact && c.isExact};
    if (one.op != Op::Subtract) result.ghost = f_.all({b.ghost, c.ghost});
    if (one.op == Op::Subtract) result.value = f_.negate(f_.any({c.value, c.ghost}));
    if (one.op == Op::Either) result.value = f_.any({b.value, c.value});
    if (one.op == Op::Both)
      result.value =
          f_.all({f_.any({b.value, b.ghost}), f_.any({c.value, c.ghost}), f_.negate(result.ghost)});
    return result;
  }

  Behaviour& behaviour_;
  const Layout& layout_;
  Formulas& f_;
  Surroundings& world_;
  const fsm::Class& type_;
  Index state_;
  bool isCertain_;
  bool isDisturbed_ = false;  // the surroundings may have changed since the walk began
  std::size_t calls_ = 0;
  std::size_t locks_ = 0;
  std::vector<Move> moves_;
};

}  // namespace

Behaviour::Behaviour(const Layout& whole, const Twins& twins, const std::vector<Range>& ranges,
                     Index object)
    : layout(whole), self(object), surroundings(whole, twins, ranges, object, formulas) {
  for (Index state = 0; state < layout.typeOf(self).states.size(); ++state)
    states.push_back(describe(state));
}

Behaviour::State Behaviour::describe(Index state) {
  const fsm::State& declared = layout.typeOf(self).states[state];
  State made;
  const auto addExits = [&](const std::optional<fsm::Action>& action, const Term& guard) {
    if (!action) return;
    for (Move& move : Walk(*this, state, false).action(*action, guard))
      made.exits.push_back(std::move(move));
  };
  Term noneYet = yes;
  bool isExact = true;
  for (const fsm::Rule& rule : declared.rules) {
    const Symbolic condition = Walk(*this, state, true).condition(rule);
    made.holds.push_back(condition.value);
    const Term fires = made.fires.emplace_back(formulas.all({noneYet, condition.value}));
    noneYet = formulas.all({noneYet, formulas.negate(condition.value)});
    if (isExact && !condition.isExact) guessed = rule.span;
    isExact = isExact && condition.isExact;
    if (!rule.response) continue;
    if (rule.response->name == none) {
      addExits(rule.response, fires);
      made.rests = formulas.all({made.rests, formulas.negate(fires)});
    }
    for (Move& move : Walk(*this, state, true).action(*rule.response, isExact ? fires : no))
      made.reflexes.push_back({std::move(move.guard), move.target, &rule});
  }
  for (const fsm::Rule& timer : declared.timers) addExits(timer.response, yes);
  for (const fsm::Action& action : declared.actions) addExits(action, yes);
  return made;
}

}  // namespace tactus::verify
