#include "compiler/verify/symbolic/behaviour.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <utility>

namespace tactus::compiler::verify {
namespace {

using Kind = vm::fsm::Reference::Kind;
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

  Symbolic condition(const vm::fsm::Rule& rule) {
    Registers registers;
    run(rule.condition, yes, registers);
    return registers[0];
  }

  std::vector<Move> action(const vm::fsm::Action& action, const Term& guard) {
    Registers registers;
    for (const vm::fsm::Parameter& parameter : action.parameters)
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
    const vm::Function& function = layout_.program.functions[number];
    registers.resize(function.registerCount);
    std::vector<std::vector<Term>> arrivals(function.code.size() + 1);
    for (std::size_t at = 0; at < function.code.size(); ++at) {
      const vm::Instruction& one = function.code[at];
      arrivals[at].push_back(guard);
      guard = f_.any(arrivals[at]);
      if (one.op == vm::Op::Jump || one.op == vm::Op::ReturnNothing) {
        (one.op == vm::Op::Jump ? arrivals[one.a] : arrivals.back())
            .push_back(std::exchange(guard, no));
      } else if (one.op == vm::Op::JumpUnless) {
        const Symbolic& test = registers[vm::indexOf(one.b)];
        const bool isOpen = isCertain_ ? !test.isExact : isDisturbed_;
        const Term either = isCertain_ ? no : yes;
        arrivals[one.a].push_back(f_.all({guard, isOpen ? either : f_.negate(test.value)}));
        guard = f_.all({guard, isOpen ? either : test.value});
      } else if (one.op == vm::Op::CallForEffect) {
        guard = call(one, guard, registers);
      } else if (vm::infoOf(one.op).roles[0] == vm::Role::Out) {
        registers[vm::indexOf(one.a)] = compute(one, registers);
      } else {
        guard = act(one, guard);
      }
    }
    return f_.any(arrivals.back());
  }

  Term call(const vm::Instruction& one, const Term& guard, const Registers& registers) {
    if (++calls_ > mostCalls) {
      moveAnywhere(guard);
      return disturb(guard, no);
    }
    const auto first = registers.begin() + vm::indexOf(one.b);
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

  Term act(const vm::Instruction& one, const Term& guard) {
    const auto& operations = layout_.model.operations;
    switch (one.op) {
      case vm::Op::MoveTo:
        if (const vm::fsm::Reference target = operations[one.c].subject;
            target.kind == Kind::Fixed) {
          moves_.push_back({guard, target.index});
        } else {
          moveAnywhere(guard);
        }
        return no;
      case vm::Op::AwaitChange:
        return no;
      case vm::Op::Do:
        return disturb(guard, isCertain_ ? world_.leavesAlone(operations[one.c]) : no);
      case vm::Op::SetParameter:
        return disturb(guard, layout_.factsOf(behaviour_.self).compares ? no : yes);
      case vm::Op::Lock:
        // Under a lock, even a command that is dropped can make the next one wait for ever.
        return locks_++ > 0 && isCertain_ && isDisturbed_ ? Term(no) : guard;
      case vm::Op::Unlock:
        --locks_;
        return guard;
      case vm::Op::Chosen:
      case vm::Op::Report:
        return guard;
      default:
        return disturb(guard, no);
    }
  }

  Symbolic operand(vm::Slot slot, const Registers& registers) {
    if (!vm::isStatic(slot)) return registers[vm::indexOf(slot)];
    const vm::fsm::Datum value = constantAt(layout_.program, slot);
    const auto* number = std::get_if<double>(&value);
    const bool isWhole = number != nullptr && *number == std::trunc(*number);
    return world_.constant(value, isWhole ? vm::fsm::Type::Int : vm::fsm::Type::Float);
  }

  Symbolic property(const vm::Instruction& one) {
    const vm::fsm::Operation& what = layout_.model.operations[one.c];
    const auto which = static_cast<vm::fsm::Property>(one.n);
    const bool isOwn = what.subject.kind == Kind::Nothing;
    if (which == vm::fsm::Property::State && isOwn)
      return world_.constant(layout_.model.symbols[type_.states[state_].name],
                             vm::fsm::Type::String);
    if (which != vm::fsm::Property::Parameter || !layout_.factsOf(behaviour_.self).compares)
      return {};
    return world_.parameter(isOwn ? behaviour_.self : what.subject.index, what.index);
  }

  Symbolic compare(const vm::Instruction& one, const Symbolic& left, const Symbolic& right) {
    if (left.value.empty() || right.value.empty()) return world_.guess();
    constexpr std::array relations = {"=", "=", "<", "<=", ">", ">="};
    const Term holds = f_.compare(relations.at(one.n), left.value, right.value);
    return {static_cast<vm::fsm::Comparison>(one.n) == vm::fsm::Comparison::Unequal
                ? f_.negate(holds)
                : holds};
  }

  Symbolic compute(const vm::Instruction& one, const Registers& registers) {
    if (one.op == vm::Op::Test)
      return world_.evaluate(layout_.model.tests[one.c], type_.states[state_].name);
    if (one.op == vm::Op::GetProperty) return property(one);
    if (one.op == vm::Op::Decided) {
      isDisturbed_ = true;
      return {yes};
    }
    const Symbolic b = operand(one.b, registers);
    if (one.op == vm::Op::Convert) {
      const auto wanted = static_cast<vm::fsm::Type>(one.n);
      const bool keeps =
          b.type == wanted || (b.type == vm::fsm::Type::Int && wanted == vm::fsm::Type::Float);
      return {.value = keeps ? b.value : "", .type = wanted};
    }
    const Symbolic c = operand(one.c, registers);
    if (one.op == vm::Op::Compare) return compare(one, b, c);
    if (one.op == vm::Op::Calculate) return {};
    // What is left is `not`, which subtracts from 1, `and`, and `or`.
    Symbolic result{.ghost = c.ghost, .isExact = b.isExact && c.isExact};
    if (one.op != vm::Op::Subtract) result.ghost = f_.all({b.ghost, c.ghost});
    if (one.op == vm::Op::Subtract) result.value = f_.negate(f_.any({c.value, c.ghost}));
    if (one.op == vm::Op::Either) result.value = f_.any({b.value, c.value});
    if (one.op == vm::Op::Both)
      result.value =
          f_.all({f_.any({b.value, b.ghost}), f_.any({c.value, c.ghost}), f_.negate(result.ghost)});
    return result;
  }

  Behaviour& behaviour_;
  const Layout& layout_;
  Formulas& f_;
  Surroundings& world_;
  const vm::fsm::Class& type_;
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
  const vm::fsm::State& declared = layout.typeOf(self).states[state];
  State made;
  const auto addExits = [&](const std::optional<vm::fsm::Action>& action, const Term& guard) {
    if (!action) return;
    for (Move& move : Walk(*this, state, false).action(*action, guard))
      made.exits.push_back(std::move(move));
  };
  Term noneYet = yes;
  bool isExact = true;
  for (const vm::fsm::Rule& rule : declared.rules) {
    const Symbolic condition = Walk(*this, state, true).condition(rule);
    made.holds.push_back(condition.value);
    const Term fires = made.fires.emplace_back(formulas.all({noneYet, condition.value}));
    noneYet = formulas.all({noneYet, formulas.negate(condition.value)});
    if (isExact && !condition.isExact) guessed = rule.span;
    isExact = isExact && condition.isExact;
    if (!rule.response) continue;
    if (rule.response->name == vm::fsm::none) {
      addExits(rule.response, fires);
      made.rests = formulas.all({made.rests, formulas.negate(fires)});
    }
    for (Move& move : Walk(*this, state, true).action(*rule.response, isExact ? fires : no))
      made.reflexes.push_back({std::move(move.guard), move.target, &rule});
  }
  for (const vm::fsm::Rule& timer : declared.timers) addExits(timer.response, yes);
  for (const vm::fsm::Action& action : declared.actions) addExits(action, yes);
  return made;
}

}  // namespace tactus::compiler::verify
