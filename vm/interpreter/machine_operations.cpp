#include "vm/interpreter/machine_operations.hpp"

#include <fmt/core.h>

#include <array>
#include <memory>

#include "base/text/suggest.hpp"
#include "vm/fsm/engine.hpp"
#include "vm/fsm/values.hpp"
#include "vm/values/display.hpp"

namespace tactus::vm::fsm {
namespace {

// An operand that couldn't be obtained is unset, and makes a comparison a ghost.
double compare(Value left, Value right, Comparison comparison) {
  if (left.isUnset() || right.isUnset()) return NAN;
  const double x = left.isText() ? left.text().view().compare(right.text().view()) : left.number();
  const double y = left.isText() ? 0 : right.number();
  const std::array outcomes = {x == y, x != y, x<y, x <= y, x> y, x >= y};
  return outcomes[static_cast<std::size_t>(comparison)] ? 1 : 0;
}

double calculate(double x, double y, Calculation calculation) {
  switch (calculation) {
    case Calculation::Add:
      return x + y;
    case Calculation::Subtract:
      return x - y;
    case Calculation::Multiply:
      return x * y;
    case Calculation::Divide:
      return x / y;
    default:
      return std::fmod(x, y);
  }
}

class Executor {
 public:
  Executor(Engine& engine, const Site& site)
      : site_(site),
        code_(site.instruction()),
        engine_(engine),
        self_(engine_.self()),
        view_(engine_.population(), self_,
              site.task().registers.data() + site.task().frames.back().base) {}

  bool run() {
    switch (code_.op) {
        // clang-format off
      case Op::Test:         site_[code_.a] = Value(test()); break;
      case Op::Decided:      site_[code_.a] = Value::truth(!view_.isUndecided(operation().tests)); break;
      case Op::Both:         site_[code_.a] = Value(std::fmin(site_[code_.b].number(), site_[code_.c].number())); break;
      case Op::Either:       site_[code_.a] = Value(std::fmax(site_[code_.b].number(), site_[code_.c].number())); break;
      case Op::Compare:      site_[code_.a] = Value(compare(site_[code_.b], site_[code_.c], static_cast<Comparison>(code_.n))); break;
      case Op::Convert:      site_[code_.a] = converted(); break;
      case Op::Calculate:    site_[code_.a] = calculated(); break;
      case Op::GetProperty:  site_[code_.a] = property(); break;
      case Op::SetParameter: setParameter(); break;
      case Op::Do:           command(); break;
      case Op::Insert:
      case Op::Remove:       changeSet(); break;
      case Op::RemoveAll:    emptySet(); break;
      case Op::Create:       create(); break;
      case Op::Destroy:      destroy(); break;
      case Op::Report:       report(); break;
      case Op::Chosen:       chosen(); break;
      case Op::Unlock:       unlock(); break;
      case Op::Lock:         return lock();
      case Op::MoveTo:       moveTo(); return false;
      case Op::SleepInAction:
                             sleep(); return false;
      default:               awaitChange(); return false;
        // clang-format on
    }
    return true;
  }

 private:
  [[nodiscard]] const Operation& operation() const { return engine_.model().operations[code_.c]; }
  [[nodiscard]] const std::string& nameOf(Symbol symbol) const {
    return engine_.model().symbols[symbol];
  }
  [[nodiscard]] Activity& activity() const { return *self_.activity; }
  void warn(const std::string& problem) const {
    engine_.warn(site_.span(), fmt::format("{}: {}", engine_.population().nameOf(self_), problem));
  }

  // An instruction whose $(PAR) names nothing is reported and skipped.
  template <typename Found>
  Found* reportIfMissing(Found* found, Reference reference) const {
    if (found == nullptr && reference.kind >= Reference::Kind::InRegister) {
      warn(fmt::format("there is no {} {}", reference.isSet ? "set" : "object",
                       excerpt(view_.indirectName(reference))));
    }
    return found;
  }
  [[nodiscard]] Object* object(Reference reference) const {
    return reportIfMissing(view_.object(reference), reference);
  }
  [[nodiscard]] Set* set(Reference reference) const {
    return reportIfMissing(view_.set(reference), reference);
  }

  [[nodiscard]] double test() const {
    return view_.evaluate(engine_.model().tests[code_.c],
                          code_.n != 0 ? activity().holds.back().get() : nullptr);
  }

  [[nodiscard]] Value converted() const {
    const Value value = site_[code_.b];
    const auto result =
        value.isUnset() ? std::nullopt : convert(toDatum(value), static_cast<Type>(code_.n));
    return result ? toValue(site_.heap(), *result) : Value();
  }

  [[nodiscard]] Value calculated() const {
    const Value left = site_[code_.b];
    const Value right = site_[code_.c];
    if (left.isUnset() || right.isUnset()) return {};
    if (left.isText()) return site_.heap().text(display(left) + display(right));
    const double result =
        calculate(left.number(), right.number(), static_cast<Calculation>(code_.n));
    // SMI++ keeps a computed float to six decimals.
    return std::isfinite(result)
               ? Value(parseDecimal(fmt::format("{:.6f}", result)).value_or(result) + 0.0)
               : Value();
  }

  [[nodiscard]] Value property() const {
    const Operation& what = operation();
    const Object* owner =
        what.subject.kind == Reference::Kind::Nothing ? &self_ : view_.object(what.subject);
    if (owner == nullptr) return {};
    Heap& heap = site_.heap();
    switch (static_cast<Property>(code_.n)) {
      case Property::Domain:
        return heap.text(engine_.model().domains[owner->type->domain].name);
      case Property::Object:
        return heap.text(owner->name);
      case Property::State:
        return heap.text(nameOf(owner->state->name));
      case Property::Action:
        return heap.text(owner->action == none ? "" : nameOf(owner->action));
      default:
        return toValue(heap, owner->peek().parameters[what.index]);
    }
  }

  void setParameter() const {
    Datum& target = self_.more().parameters[operation().index];
    if (site_[code_.b].isUnset()) {
      warn(fmt::format(
          "{} stays {}, because this divides by zero or doesn't give a value of its type",
          nameOf(self_.type->parameters[operation().index].name), show(target)));
    } else if (Datum value = toDatum(site_[code_.b]); value != target) {
      target = std::move(value);
      engine_.watchdog().progress();
    }
  }

  void command() const {
    const Operation& what = operation();
    std::shared_ptr<Arguments> arguments =
        what.argumentNames.empty() ? nullptr : std::make_shared<Arguments>();
    for (std::size_t index = 0; index < what.argumentNames.size(); ++index) {
      const Value value = site_[registerAfter(code_.b, index)];
      if (!value.isUnset()) arguments->emplace_back(what.argumentNames[index], toDatum(value));
    }
    const std::shared_ptr<const Arguments> shared = std::move(arguments);
    const Span at = site_.span();
    if (!what.subject.isSet) {
      if (Object* target = object(what.subject)) engine_.send(*target, what.name, shared, at);
    } else if (const Set* targets = set(what.subject)) {
      for (Object* target : targets->members) engine_.send(*target, what.name, shared, at);
    }
  }

  [[nodiscard]] Set* plainSet() const {
    Set* found = set(operation().set);
    if (found == nullptr || !found->isUnion) return found;
    warn(fmt::format("{} is a union, so only its parts can be changed",
                     view_.indirectName(operation().set)));
    return nullptr;
  }

  void changeSet() const {
    Object* member = object(operation().subject);
    Set* changed = plainSet();
    if (member != nullptr && changed != nullptr)
      engine_.changeSet(*changed, *member, code_.op == Op::Insert, false);
  }

  void emptySet() const {
    Set* emptied = plainSet();
    while (emptied != nullptr && !emptied->members.empty())
      engine_.changeSet(*emptied, *emptied->members.back(), false, false);
  }

  void create() const {
    const std::string name = view_.indirectName(operation().subject);
    if (name.empty() || name.find("::") != std::string::npos) {
      warn(fmt::format("{} can't name a new object", excerpt(name)));
    } else {
      engine_.create(engine_.model().classes[operation().index], name);
    }
  }

  void destroy() const {
    Object* doomed = object(operation().subject);
    if (doomed == nullptr) return;
    if (engine_.population().wasCreated(*doomed)) {
      engine_.destroy(*doomed);
    } else {
      warn(fmt::format("{} is declared, so it can't be destroyed", doomed->name));
    }
  }

  void report() const {
    const Operation& what = operation();
    const std::string& level = nameOf(what.name);
    std::string message =
        engine_.population().nameOf(self_) + (level == "FATAL" ? ": FATAL: " : ": ");
    for (std::uint32_t index = 0; index < what.index; ++index)
      message += display(site_[registerAfter(code_.b, index)]);
    Severity severity = level == "INFO" ? Severity::Note : Severity::Error;
    if (level == "WARNING") severity = Severity::Warning;
    Place place = site_.program().sources.place(site_.span());
    place.lineText.clear();
    site_.reporter().report({severity, std::move(place), std::move(message)});
  }

  [[nodiscard]] bool lock() const {
    Hold& hold = *activity().holds.emplace_back(std::make_unique<Hold>(Hold{&self_, site_.span()}));
    for (const std::uint32_t index : operation().tests) {
      const StateTest& tested = engine_.model().tests[index];
      if (tested.quantifier == StateTest::Quantifier::Empty) continue;
      if (!tested.subject.isSet) {
        if (Object* one = object(tested.subject)) Locks::claim(hold, *one);
      } else if (Set* members = set(tested.subject)) {
        Locks::claim(hold, *members);
      }
    }
    if (engine_.locks().request(hold)) return true;
    activity().pause = Activity::Pause::Locks;
    return false;
  }

  void chosen() const {
    if (engine_.domain(self_.type->domain).unlocksEarly)
      engine_.locks().release(*activity().holds.back());
  }

  void unlock() const {
    engine_.locks().release(*activity().holds.back());
    activity().holds.pop_back();
  }

  void moveTo() const {
    const Reference target = operation().subject;
    const Class& type = *self_.type;
    if (target.kind == Reference::Kind::Fixed) {
      activity().endState = &type.states[target.index];
      return;
    }
    const std::string name = view_.indirectName(target);
    activity().endState = type.state(engine_.model().symbols.find(name));
    if (activity().endState != nullptr) return;
    Suggester suggester(name);
    for (const State& state : type.states) suggester.consider(nameOf(state.name));
    throw ScriptError(fmt::format("there is no state {} to move to", excerpt(name)),
                      suggester.hint());
  }

  void sleep() const {
    const Value seconds = site_[code_.b];
    if (!isDuration(seconds.number()))
      throw ScriptError("sleep needs a duration, but gets " + describe(seconds));
    engine_.sleep(fromSeconds(seconds.number()));
  }

  void awaitChange() const {
    activity().pause = Activity::Pause::Condition;
    Frame& frame = site_.task().frames.back();
    frame.next = &frame.function->code[code_.a];
  }

  const Site& site_;
  const Instruction& code_;
  Engine& engine_;
  Object& self_;
  Viewpoint view_;
};

}  // namespace

bool executeOnMachine(Engine& engine, const Site& site) { return Executor(engine, site).run(); }

}  // namespace tactus::vm::fsm
