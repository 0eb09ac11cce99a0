#include "vm/interpreter/interpreter.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "vm/interpreter/accelerator.hpp"
#include "vm/interpreter/machine_operations.hpp"
#include "vm/interpreter/operations.hpp"
#include "vm/interpreter/task_operations.hpp"
#include "vm/interpreter/work.hpp"
#include "vm/sequence/sequencer.hpp"

#define HOT [[gnu::always_inline]]

namespace tactus::vm {
namespace {

[[gnu::cold]] void growRegisters(Interpreter& interpreter, Task& task, std::size_t size) {
  interpreter.heap().checkLimit(size * sizeof(Value));
  task.registers.resize(size);
}

[[noreturn]] void refuseDepth(const Function& callee) {
  throw ScriptError(fmt::format("calls are nested deeper than the limit of {}", limits::callDepth),
                    fmt::format("does the recursion through {}() ever end?", callee.name));
}

[[noreturn]] void refuseMissingResult(const Function& callee) {
  throw ScriptError(fmt::format("{}() ended without returning a value", callee.name),
                    "end each path through it with RETURN and a value");
}

// These three are kept out of the dispatch loop, whose machine registers they would compete for.
[[gnu::noinline]] Fuel executeSlowly(Interpreter& interpreter, Task& task) {
  const auto cost = static_cast<Fuel>(executeOnValues({interpreter, task}));
  if (interpreter.heap().wantsCollection()) collectFor(interpreter, task);
  return cost;
}

// Gives nothing if the task goes on.
[[gnu::noinline]] std::optional<Stop> executeBuiltin(Interpreter& interpreter, Task& task,
                                                     Fuel& fuel) {
  const Site site(interpreter, task);
  const Builtin& builtin = interpreter.builtins()[site.instruction().c];
  fuel -= runBuiltin(site, builtin);
  if (task.wait.kind != Wait::Kind::None || task.fault) return Stop::Reconsider;
  if (interpreter.heap().wantsCollection()) collectFor(interpreter, task);
  return yieldsAfter(builtin, fuel) ? std::optional(Stop::OutOfFuel) : std::nullopt;
}

// The instruction remembers where it last found its key, which is right for all maps of one shape.
[[gnu::noinline]] Map::Entry* findAndRemember(const Map& map, Value key, const Instruction& code) {
  Map::Entry* entry = map.find(key);
  if (entry != nullptr) code.n = static_cast<std::uint16_t>(entry - map.entries().data());
  return entry;
}

// Runs one task. The hot state is copied into members, which the compiler keeps in machine
// registers because every method is inlined into interpret(). Before anything that can throw,
// collect or look at the task, save() must store it. `mix` is the digit of the form.
class Dispatch {
 public:
  HOT Dispatch(Interpreter& interpreter, Task& task, Fuel& fuel)
      : interpreter_(interpreter),
        task_(task),
        savedFuel_(fuel),
        fuel_(fuel),
        statics_(interpreter.statics()) {
    load();
  }

  HOT Form advance() { return next_++->form; }

  HOT Site save() {
    task_.frames.back().next = next_;
    savedFuel_ = fuel_;
    return {interpreter_, task_};
  }

  template <int mix>
  HOT void slow() {
    save();
    fuel_ -= executeSlowly(interpreter_, task_);
  }

  template <int mix>
  HOT void move() {
    if (!store(a<mix>(), b<mix>())) slow<0>();
  }

  // clang-format off
  template <int mix> HOT void add()      { arithmetic(a<mix>(), b<mix>().number() + c<mix>().number()); }
  template <int mix> HOT void subtract() { arithmetic(a<mix>(), b<mix>().number() - c<mix>().number()); }
  template <int mix> HOT void multiply() { arithmetic(a<mix>(), b<mix>().number() * c<mix>().number()); }
  template <int mix> HOT void divide()   { arithmetic(a<mix>(), b<mix>().number() / c<mix>().number()); }
  template <int mix> HOT void modulo()   { arithmetic(a<mix>(), flooredModulo(b<mix>().number(), c<mix>().number())); }
  template <int mix> HOT void negate()   { arithmetic(at(code().a), -at(code().b).number()); }

  template <int mix> HOT bool always()       { return jump(); }
  template <int mix> HOT bool ifTrue()       { return isTrue() && jump(); }
  template <int mix> HOT bool unlessTrue()   { return !isTrue() && jump(); }
  template <int mix> HOT bool ifLess()       { return test<mix>(std::less()) && jump(); }
  template <int mix> HOT bool unlessLess()   { return !test<mix>(std::less()) && jump(); }
  template <int mix> HOT bool ifAtMost()     { return test<mix>(std::less_equal()) && jump(); }
  template <int mix> HOT bool unlessAtMost() { return !test<mix>(std::less_equal()) && jump(); }
  template <int mix> HOT bool ifEqual()      { return test<mix>(std::equal_to()) && jump(); }
  template <int mix> HOT bool unlessEqual()  { return !test<mix>(std::equal_to()) && jump(); }
  template <int mix> HOT bool stepIfLess()   { return step<mix>(std::less()); }
  template <int mix> HOT bool stepIfAtMost() { return step<mix>(std::less_equal()); }
  // clang-format on

  template <int mix>
  HOT void power() {
    const double x = at(code().b).number();
    const double y = at(code().c).number();
    arithmetic(at(code().a), std::isunordered(x, y) ? NAN : raised(x, y));
  }

  template <int mix>
  HOT void bitwise() {
    arithmetic(at(code().a), smallBitwise(code().op, at(code().b).number(), at(code().c).number()));
  }

  template <int mix>
  HOT void getItem() {
    const Value* item = itemOf(b<mix>(), c<mix>());
    if (item != nullptr) {
      a<mix>() = *item;
    } else {
      slow<0>();
    }
  }

  template <int mix>
  HOT void setItem() {
    Value* item = itemOf(a<mix>(), b<mix>());
    if (item == nullptr || !store(*item, c<mix>())) slow<0>();
  }

  template <int mix>
  HOT void getEntry() {
    const Map::Entry* entry = entryOf(b<mix>(), c<mix>());
    if (entry != nullptr) {
      a<mix>() = entry->value;
    } else {
      slow<0>();
    }
  }

  template <int mix>
  HOT void setEntry() {
    Map::Entry* entry = entryOf(a<mix>(), b<mix>());
    if (entry == nullptr || !store(entry->value, c<mix>())) slow<0>();
  }

  template <int mix>
  HOT void addEntry() {
    const Value value = at(code().c);
    if (value.isUnset() || !at(code().a).map().addIfRoom(at(code().b), value)) slow<0>();
  }

  template <int mix>
  HOT void getCell() {
    if (!store(at(code().a), at(code().b).list()[0])) slow<0>();
  }

  template <int mix>
  HOT void setCell() {
    if (!store(at(code().a).list()[0], at(code().b))) slow<0>();
  }

  template <int mix>
  HOT bool forNext() {
    Value* state = &in<false>(code().b);
    const List& items = state[EachItems].list();
    const double next = state[EachNext].number();
    const auto index = static_cast<std::size_t>(static_cast<std::int64_t>(next));
    if (index >= items.size()) return false;
    at(code().c) = items[index];
    state[EachNext] = Value::computed(next + 1);
    return jump();
  }

  // The arguments are already where the callee's first registers will be.
  template <int mix>
  HOT bool call() {
    const Function& callee = interpreter_.program().functions[code().c];
    Frame& caller = task_.frames.back();
    caller.next = next_;
    if (task_.frames.size() > limits::callDepth) [[unlikely]]
      refuseDepth(callee);
    const std::size_t base = caller.base + indexOf(code().b);
    if (base + callee.registerCount > task_.registers.size()) [[unlikely]]
      growRegisters(interpreter_, task_, base + callee.registerCount);
    next_ = code_ = callee.code.data();
    registers_ = task_.registers.data() + base;
    task_.frames.push_back({&callee, code_, base});
    std::fill(registers_ + callee.parameterCount, registers_ + callee.locals.size(), Value());
    fuel_ -= static_cast<Fuel>(callee.code.size());
    return fuel_ < 0;
  }

  // These two say whether there is a caller to go on with.
  HOT bool returnValue() {
    const Value result = at(code().a);
    if (result.isUnset()) [[unlikely]]
      save().refuseUnset(code().a);
    if (!leave()) [[unlikely]] {
      task_.result = result;
      return false;
    }
    at(code().a) = result;
    return true;
  }

  HOT bool returnNothing() {
    const Function& callee = *task_.frames.back().function;
    if (!leave()) return false;
    if (code().op == Op::Call) [[unlikely]]
      refuseMissingResult(callee);
    return true;
  }

  // These five say whether the shortcut served.
  HOT bool unary() {
    const Value x = in<false>(code().b);
    return x.isNumber() &&
           store(at(code().a), Value(interpreter_.builtins()[code().c].unary(x.number())));
  }

  HOT bool binary() {
    const Value* both = &in<false>(code().b);
    return both[0].isNumber() && both[1].isNumber() &&
           store(at(code().a), Value(interpreter_.builtins()[code().c].binary(both[0].number(),
                                                                              both[1].number())));
  }

  HOT bool length() {
    const Value list = in<false>(code().b);
    return list.isList() &&
           store(at(code().a), Value::computed(static_cast<double>(list.list().size())));
  }

  HOT bool append() {
    const Value* both = &in<false>(code().b);
    return both[0].isList() && both[0].list().appendIfRoom(both[1]) && store(at(code().a), both[0]);
  }

  // Only LOOKUP has a third argument.
  HOT bool lookup() {
    const Value* arguments = &in<false>(code().b);
    if (!arguments[0].isMap() || !Map::isKey(arguments[1])) return false;
    const Map::Entry* entry = arguments[0].map().find(arguments[1]);
    if (code().n == 2) return store(at(code().a), Value::truth(entry != nullptr));
    return store(at(code().a), entry != nullptr ? entry->value : arguments[2]);
  }

  HOT std::optional<Stop> builtin() {
    save();
    const std::optional<Stop> stop = executeBuiltin(interpreter_, task_, savedFuel_);
    fuel_ = savedFuel_;
    return stop;
  }

  HOT bool passesLine() {
    return !interpreter_.sequencer().heeds(task_, code().n) &&
           !task_.frames.back().function->superseded;
  }

  HOT Form decide() {
    chooseForms(interpreter_, *task_.frames.back().function);
    return code().form;
  }

  HOT Accelerator::Verdict visit() {
    --next_;
    save();
    const Accelerator::Verdict verdict = interpreter_.accelerator()->visit(task_, savedFuel_);
    fuel_ = savedFuel_;
    load();
    ++next_;
    return verdict;
  }

 private:
  HOT const Instruction& code() { return next_[-1]; }

  HOT void load() {
    const Frame& frame = task_.frames.back();
    code_ = frame.function->code.data();
    next_ = frame.next;
    registers_ = task_.registers.data() + frame.base;
  }

  HOT bool leave() {
    task_.frames.pop_back();
    if (task_.frames.empty()) {
      savedFuel_ = fuel_;
      return false;
    }
    load();
    return true;
  }

  // A slot is twice its index, plus 1 for a static, so it needs no shift to make an address.
  template <bool amongStatics>
  HOT Value& in(Slot slot) {
    auto* base = reinterpret_cast<std::uint32_t*>(amongStatics ? statics_ : registers_);
    return *reinterpret_cast<Value*>(base + slot - (amongStatics ? 1 : 0));
  }
  HOT Value& at(Slot slot) { return isStatic(slot) ? in<true>(slot) : in<false>(slot); }
  // clang-format off
  template <int mix> HOT Value& a() { return in<(mix & 4) != 0>(code().a); }
  template <int mix> HOT Value& b() { return in<(mix & 1) != 0>(code().b); }
  template <int mix> HOT Value& c() { return in<(mix & 2) != 0>(code().c); }
  // clang-format on

  HOT static bool store(Value& place, Value value) {
    if (value.isUnset()) [[unlikely]]
      return false;
    place = value;
    return true;
  }

  // Any operand that isn't a number makes the result NaN.
  HOT void arithmetic(Value& place, double result) {
    if (std::isnan(result)) [[unlikely]] {
      slow<0>();
    } else {
      place = Value::computed(result);
    }
  }

  HOT bool slowTest() {
    std::size_t work = 0;
    const bool holds = evaluateTest(save(), work);
    fuel_ -= costOfTest(work);
    return holds;
  }

  HOT bool isTrue() {
    const double x = at(code().b).number();
    if (std::isnan(x)) [[unlikely]]
      return slowTest();
    return x != 0;
  }

  template <int mix, typename Compare>
  HOT bool test(Compare compare) {
    const double x = b<mix>().number();
    const double y = c<mix>().number();
    if (std::isunordered(x, y)) [[unlikely]]
      return slowTest();
    return compare(x, y);
  }

  // An addition, and the test that follows it.
  template <int mix, typename Compare>
  HOT bool step(Compare compare) {
    Value& counter = b<mix>();
    const double x = counter.number() + in<true>(code().c).number();
    if (std::isnan(x)) [[unlikely]] {
      slow<0>();
      return false;
    }
    counter = Value::computed(x);
    if (!compare(x, in < (mix & 2) != 0 > (next_->c).number())) [[unlikely]]
      return false;
    ++next_;
    return jump();
  }

  HOT bool jump() {
    const std::uint16_t cost = code().n;
    next_ = code_ + code().a;
    fuel_ -= cost;
    return fuel_ < 0 && cost != 0;
  }

  // Null unless the container has such an item.
  HOT static Value* itemOf(Value container, Value key) {
    if (container.isList()) [[likely]] {
      const std::uint64_t index = asIndex(key.number());
      return index < container.list().size() ? &container.list()[index] : nullptr;
    }
    Map::Entry* entry = container.isMap() ? container.map().find(key) : nullptr;
    return entry != nullptr ? &entry->value : nullptr;
  }

  HOT Map::Entry* entryOf(Value container, Value key) {
    if (!container.isMap()) [[unlikely]]
      return nullptr;
    const std::span<Map::Entry> entries = container.map().entries();
    if (code().n < entries.size() && entries[code().n].key.bits() == key.bits()) [[likely]]
      return &entries[code().n];
    return findAndRemember(container.map(), key, code());
  }

  Interpreter& interpreter_;
  Task& task_;
  Fuel& savedFuel_;
  Fuel fuel_;
  Value* statics_;
  Value* registers_ = nullptr;
  const Instruction* code_ = nullptr;
  const Instruction* next_ = nullptr;
};

}  // namespace

// Each form ends in a jump of its own to the next, which the processor predicts far better than one
// shared switch. That takes GCC's labels as values.
#pragma GCC diagnostic ignored "-Wpedantic"
// NOLINTBEGIN(bugprone-macro-parentheses)
#define ADDRESS(name, mix) &&name##mix,
#define EXECUTE(form) goto* addresses[static_cast<std::size_t>(form)]
#define NEXT() EXECUTE(run.advance())
#define PLAIN(name, mix)       \
  name##mix : run.name<mix>(); \
  NEXT();
#define YIELDING(name, mix)                                 \
  name##mix : if (run.name<mix>()) [[unlikely]] goto yield; \
  NEXT();
#define SHORTCUT(name)                      \
  name##0 : if (!run.name()) goto builtin0; \
  NEXT();
// NOLINTEND(bugprone-macro-parentheses)

Stop Interpreter::interpret(Task& task, Fuel& fuel) {
  static const void* const addresses[] = {TACTUS_FORMS(ADDRESS)};
  Dispatch run(*this, task, fuel);
  NEXT();

  TACTUS_PLAIN_FORMS(PLAIN)
  TACTUS_YIELDING_FORMS(YIELDING)
  SHORTCUT(unary)
  SHORTCUT(binary)
  SHORTCUT(length)
  SHORTCUT(append)
  SHORTCUT(lookup)

builtin0:
  if (const std::optional<Stop> stop = run.builtin()) return *stop;
  NEXT();
returnValue0:
  if (!run.returnValue()) return Stop::Reconsider;
  NEXT();
returnNothing0:
  if (!run.returnNothing()) return Stop::Reconsider;
  NEXT();
line0:
  if (run.passesLine()) NEXT();
onTask0:
  executeOnTask(*this, run.save());
  return Stop::Reconsider;
onMachine0:
  if (!fsm::executeOnMachine(engine(), run.save())) return Stop::Reconsider;
  NEXT();
undecided0:
  EXECUTE(run.decide());
watched0:
  if (const Accelerator::Verdict verdict = run.visit(); !verdict.yields) EXECUTE(verdict.form);
  return Stop::OutOfFuel;
yield:
  run.save();
  return Stop::OutOfFuel;
}

}  // namespace tactus::vm
