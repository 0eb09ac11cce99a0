#include "vm/interpreter.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "vm/builtins.hpp"
#include "vm/fsm/instructions.hpp"
#include "vm/operations.hpp"
#include "vm/sequencer.hpp"
#include "vm/task_operations.hpp"
#include "vm/unwind.hpp"

namespace tactus {
namespace {

constexpr Fuel callCost = 16;
// A builtin that doesn't wait gives way only when far over its slice, so that
// `SET n = $n + LEN($x)` in an ordinary loop is never split by another task.
constexpr Fuel builtinOverdraft = -20 * sliceFuel;

// Runs one task. The hot state is copied into members, which the compiler keeps in machine
// registers because every method is inlined into run(). Before anything that can throw, collect or
// look at the task, save() must store it.
class Interpreter {
 public:
  Interpreter(Machine& machine, Task& task, Fuel& fuel)
      : machine_(machine), task_(task), savedFuel_(fuel), fuel_(fuel), statics_(machine.statics()) {
    load();
  }

  // NOLINTNEXTLINE(readability-function-cognitive-complexity): one case for each opcode
  [[gnu::always_inline]] Stop run() {
    for (;;) {
      const Instruction& code = *next_++;
      switch (code.op) {
          // clang-format off
        case Op::Move:     if (!store(code.a, at(code.b))) slowPath(); break;
        case Op::Add:      arithmetic(code, number(code.b) + number(code.c)); break;
        case Op::Subtract: arithmetic(code, number(code.b) - number(code.c)); break;
        case Op::Multiply: arithmetic(code, number(code.b) * number(code.c)); break;
        case Op::Divide:   arithmetic(code, number(code.b) / number(code.c)); break;
        case Op::Modulo:   arithmetic(code, flooredModulo(number(code.b), number(code.c))); break;
        case Op::Negate:   arithmetic(code, -number(code.b)); break;
        case Op::GetItem:  getItem(code); break;
        case Op::SetItem:  setItem(code); break;

        case Op::Jump:             if (jump(code)) return yield(); break;
        case Op::JumpIf:           if (isTrue(code) && jump(code)) return yield(); break;
        case Op::JumpUnless:       if (!isTrue(code) && jump(code)) return yield(); break;
        case Op::JumpIfLess:       if (test(code, std::less()) && jump(code)) return yield(); break;
        case Op::JumpUnlessLess:   if (!test(code, std::less()) && jump(code)) return yield(); break;
        case Op::JumpIfAtMost:     if (test(code, std::less_equal()) && jump(code)) return yield(); break;
        case Op::JumpUnlessAtMost: if (!test(code, std::less_equal()) && jump(code)) return yield(); break;
        case Op::JumpIfEqual:      if (test(code, std::equal_to()) && jump(code)) return yield(); break;
        case Op::JumpUnlessEqual:  if (!test(code, std::equal_to()) && jump(code)) return yield(); break;
        case Op::ForNext:          if (nextItem(code) && jump(code)) return yield(); break;
          // clang-format on

        case Op::Call:
        case Op::CallForEffect:
          call(code);
          if (fuel_ < 0) return yield();
          break;
        case Op::CallBuiltin:
          callBuiltin(code);
          if (task_.wait.kind != Wait::Kind::None || task_.fault) return Stop::Reconsider;
          if (fuel_ < builtinOverdraft) return yield();
          break;
        case Op::Return:
          if (!returnValue(code)) return Stop::Reconsider;
          break;
        case Op::ReturnNothing:
          if (!returnNothing()) return Stop::Reconsider;
          break;

        case Op::Line:
          if (!machine_.sequencer().watchesLines() && !task_.frames.back().function->superseded)
            break;
          [[fallthrough]];
        case Op::Await:
        case Op::ArmHold:
        case Op::Guard:
        case Op::EndFinally:
        case Op::Spawn:
        case Op::Join:
        case Op::ArmEvery:
        case Op::ArmOn:
        case Op::WaitStart:
        case Op::WaitCheck:
          executeOnTask(save());
          return Stop::Reconsider;

        default:
          if (code.op < Op::Test) {
            slowPath();
          } else if (!fsm::executeOnMachine(save())) {
            return Stop::Reconsider;
          }
      }
    }
  }

 private:
  [[gnu::always_inline]] void load() {
    const Frame& frame = task_.frames.back();
    code_ = frame.function->code.data();
    next_ = frame.next;
    registers_ = task_.registers.data() + frame.base;
  }

  [[gnu::always_inline]] Site save() {
    task_.frames.back().next = next_;
    savedFuel_ = fuel_;
    return {machine_, task_};
  }

  [[gnu::always_inline]] Stop yield() {
    save();
    return Stop::OutOfFuel;
  }

  [[gnu::always_inline]] Value& at(Slot slot) {
    return (isStatic(slot) ? statics_ : registers_)[indexOf(slot)];
  }
  [[gnu::always_inline]] double number(Slot slot) { return at(slot).number(); }

  [[gnu::always_inline]] bool store(Slot slot, Value value) {
    if (value.isUnset()) [[unlikely]]
      return false;
    at(slot) = value;
    return true;
  }

  [[gnu::always_inline]] void slowPath() {
    fuel_ -= static_cast<Fuel>(executeOnValues(save()));
    collectIfDue();
  }

  [[gnu::always_inline]] void collectIfDue() {
    if (machine_.heap().wantsCollection()) [[unlikely]]
      collect(machine_, task_);
  }

  static void collect(Machine& machine, const Task& task) {
    machine.collectGarbage();
    if (!isCleaningUp(task)) machine.heap().checkLimit(machine.heap().bytes());
  }

  // Any operand that isn't a number makes the result NaN.
  [[gnu::always_inline]] void arithmetic(const Instruction& code, double result) {
    if (std::isnan(result)) [[unlikely]] {
      slowPath();
    } else {
      at(code.a) = Value(result);
    }
  }

  [[gnu::always_inline]] bool slowTest() {
    std::size_t work = 0;
    const bool holds = evaluateTest(save(), work);
    fuel_ -= static_cast<Fuel>(work) * 4;
    return holds;
  }

  [[gnu::always_inline]] bool isTrue(const Instruction& code) {
    const double x = number(code.b);
    if (std::isnan(x)) [[unlikely]]
      return slowTest();
    return x != 0;
  }

  template <typename Compare>
  [[gnu::always_inline]] bool test(const Instruction& code, Compare compare) {
    const double x = number(code.b);
    const double y = number(code.c);
    if (std::isunordered(x, y)) [[unlikely]]
      return slowTest();
    return compare(x, y);
  }

  // Says whether the task must give way.
  [[gnu::always_inline]] bool jump(const Instruction& code) {
    next_ = code_ + code.a;
    fuel_ -= code.n;
    return fuel_ < 0 && code.n != 0;
  }

  // Null unless the container is a list and the index is one of its own.
  [[gnu::always_inline]] static Value* listItem(Value container, double index) {
    constexpr auto bound = static_cast<double>(limits::items);
    if (!container.isList() || !(index >= 0 && index < bound)) return nullptr;
    const auto position = static_cast<std::int32_t>(index);
    List& list = container.list();
    return position == index && static_cast<std::size_t>(position) < list.size() ? &list[position]
                                                                                 : nullptr;
  }

  [[gnu::always_inline]] void getItem(const Instruction& code) {
    if (const Value* item = listItem(at(code.b), number(code.c))) [[likely]] {
      at(code.a) = *item;
    } else {
      slowPath();
    }
  }

  [[gnu::always_inline]] void setItem(const Instruction& code) {
    Value* item = listItem(at(code.a), number(code.b));
    if (item != nullptr && !at(code.c).isUnset()) [[likely]] {
      *item = at(code.c);
    } else {
      slowPath();
    }
  }

  [[gnu::always_inline]] bool nextItem(const Instruction& code) {
    Value* state = &at(code.b);
    const Value* item = listItem(state[0], state[1].number());
    if (item == nullptr) return false;
    at(code.c) = *item;
    state[1] = Value(state[1].number() + 1);
    return true;
  }

  // The arguments are already where the callee's first registers will be.
  [[gnu::always_inline]] void call(const Instruction& code) {
    const Function& callee = machine_.program().functions[code.c];
    save();
    if (task_.frames.size() > limits::callDepth) [[unlikely]]
      refuseDepth(callee);
    const std::size_t base = task_.frames.back().base + indexOf(code.b);
    if (base + callee.registerCount > task_.registers.size()) [[unlikely]] {
      growRegisters(machine_, task_, base + callee.registerCount);
    }
    task_.frames.push_back({&callee, callee.code.data(), base});
    load();
    std::fill(registers_ + callee.parameterCount, registers_ + callee.locals.size(), Value());
    fuel_ -= static_cast<Fuel>(callee.code.size());
  }

  static void growRegisters(Machine& machine, Task& task, std::size_t size) {
    machine.heap().checkLimit(size * sizeof(Value));
    task.registers.resize(size);
  }

  [[noreturn]] static void refuseDepth(const Function& callee) {
    throw ScriptError(
        fmt::format("calls are nested deeper than the limit of {}", limits::callDepth),
        fmt::format("does the recursion through {}() ever end?", callee.name));
  }

  // These two say whether there is a caller to go on with.
  [[gnu::always_inline]] bool returnValue(const Instruction& code) {
    const Value result = at(code.a);
    if (result.isUnset()) [[unlikely]]
      save().refuseUnset(code.a);
    task_.frames.pop_back();
    if (task_.frames.empty()) [[unlikely]] {
      task_.result = result;
      savedFuel_ = fuel_;
      return false;
    }
    load();
    at(next_[-1].a) = result;
    return true;
  }

  [[gnu::always_inline]] bool returnNothing() {
    savedFuel_ = fuel_;
    const Function& callee = *task_.frames.back().function;
    task_.frames.pop_back();
    if (task_.frames.empty()) return false;
    load();
    if (next_[-1].op == Op::Call) [[unlikely]]
      refuseMissingResult(callee);
    return true;
  }

  [[noreturn]] static void refuseMissingResult(const Function& callee) {
    throw ScriptError(fmt::format("{}() ended without returning a value", callee.name),
                      "end each path through it with RETURN and a value");
  }

  [[gnu::always_inline]] void callBuiltin(const Instruction& code) {
    const Builtin& builtin = machine_.builtins()[code.c];
    const std::span<const Value> arguments(&at(code.b), code.n);
    const std::size_t spentBefore = machine_.heap().spent();
    fuel_ -= callCost + (builtin.constantTime ? 0 : sizeOf(arguments));
    if (builtin.readsTime) task_.sensed = std::max(task_.sensed, Sensed::Time);
    Call call(save(), builtin, arguments);
    // One that waits gives nothing here; the scheduler stores its result.
    store(code.a, builtin.run(call));
    fuel_ -= static_cast<Fuel>(machine_.heap().spent() - spentBefore) / 2;
    savedFuel_ = fuel_;
    if (task_.wait.kind == Wait::Kind::None && !task_.fault) collectIfDue();
  }

  [[gnu::always_inline]] static Fuel sizeOf(std::span<const Value> arguments) {
    std::size_t size = 0;
    for (const Value argument : arguments) {
      if (!argument.isObject()) continue;
      if (argument.isText()) size += argument.text().view().size();
      if (argument.isList()) size += 8 * argument.list().size();
      if (argument.isMap()) size += 8 * argument.map().size();
    }
    return static_cast<Fuel>(size);
  }

  Machine& machine_;
  Task& task_;
  Fuel& savedFuel_;
  Fuel fuel_;
  Value* statics_;
  Value* registers_ = nullptr;
  const Instruction* code_ = nullptr;
  const Instruction* next_ = nullptr;
};

}  // namespace

Stop interpret(Machine& machine, Task& task, Fuel& fuel) {
  return Interpreter(machine, task, fuel).run();
}

}  // namespace tactus
