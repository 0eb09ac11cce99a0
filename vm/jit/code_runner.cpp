#include "vm/jit/code_runner.hpp"

#include "vm/interpreter/operations.hpp"
#include "vm/interpreter/work.hpp"

namespace tactus::vm::jit {
namespace {

// Native calls use the thread's own stack. Deeper ones go through the interpreter.
constexpr std::size_t deepestCalls = 400;

std::uint64_t findEntry(const Map* map, std::uint64_t bits) noexcept {
  const auto key = std::bit_cast<Value>(bits);
  return Map::isKey(key) ? std::bit_cast<std::uint64_t>(map->find(key)) : 1;
}

std::uint64_t findAndRemember(const Map* map, std::uint64_t key, std::uint32_t* hint) noexcept {
  const Map::Entry* entry = map->find(std::bit_cast<Value>(key));
  if (entry != nullptr) *hint = static_cast<std::uint32_t>(entry - map->entries().data());
  return std::bit_cast<std::uint64_t>(entry);
}

Value valueOf(Exit::Spill::As as, std::uint64_t word) {
  if (as == Exit::Spill::As::Whole)
    return Value::computed(static_cast<double>(static_cast<std::int64_t>(word)));
  const auto value = std::bit_cast<Value>(word);
  return as == Exit::Spill::As::Bits || value.isUnset() ? value : Value(value.number());
}

const Exit& exitOf(const std::uint64_t* record) { return *std::bit_cast<const Exit*>(*record); }

}  // namespace

CodeRunner::CodeRunner(Interpreter& interpreter) : interpreter_(interpreter) {
  standIn_.frames.push_back({});
}

void CodeRunner::equip(Request& request) {
  request.context = this;
  request.helpers = {execute, test, findEntry, findAndRemember, refuel, flooredModulo, raised};
}

void CodeRunner::makeRoomFor(const Unit& unit) {
  for (const Step& step : unit.steps)
    standIn_.registers.resize(
        std::max<std::size_t>(standIn_.registers.size(), step.function->registerCount));
  scratch = standIn_.registers.data();
  const std::size_t before = longestRecord_;
  for (const Exit& exit : unit.exits)
    longestRecord_ = std::max(longestRecord_, 1 + exit.spills.size());
  if (longestRecord_ > before)
    spillRoom_ =
        std::make_unique_for_overwrite<std::uint64_t[]>(longestRecord_ * (deepestCalls + 1));
}

void CodeRunner::standAfter(const Step& step) {
  standIn_.frames.back() = {step.function, &step.function->code[step.position] + 1, 0};
}

// An instruction that fails has changed nothing. The interpreter does it again, and raises the
// error with the task's real frames.
std::int64_t CodeRunner::execute(Context* context, const Step* step) noexcept try {
  CodeRunner& self = *static_cast<CodeRunner*>(context);
  self.standAfter(*step);
  const Site site(self.interpreter_, self.standIn_);
  const Instruction& code = site.instruction();
  const Fuel cost = code.op == Op::CallBuiltin
                        ? runBuiltin(site, self.interpreter_.builtins()[code.c])
                        : static_cast<Fuel>(executeOnValues(site));
  return (2 * cost) + (site.heap().wantsCollection() ? 1 : 0);
} catch (...) {
  return -1;
}

std::int64_t CodeRunner::test(Context* context, const Step* step) noexcept try {
  CodeRunner& self = *static_cast<CodeRunner*>(context);
  self.standAfter(*step);
  std::size_t work = 0;
  const bool holds = evaluateTest({self.interpreter_, self.standIn_}, work);
  return (2 * costOfTest(work)) + (holds ? 1 : 0);
} catch (...) {
  return -1;
}

Fuel CodeRunner::refuel(Context* context) noexcept {
  return static_cast<CodeRunner*>(context)->interpreter_.renewSlice() ? sliceFuel : -1;
}

const Exit* CodeRunner::run(const Unit& unit, Task& task, Fuel& fuel) {
  if (task.frames.size() + ((deepestCalls + 1) * (Unit::deepestInlining + 1)) >= limits::callDepth)
    return nullptr;
  std::size_t base = task.frames.back().base;
  registers = task.registers.data() + base;
  statics = interpreter_.statics();
  spilled = spillRoom_.get();
  standIn_.id = task.id;
  standIn_.sensed = task.sensed;
  fuel = unit.enter(fuel, deepestCalls).fuel;
  task.sensed = standIn_.sensed;

  records_.clear();
  for (const std::uint64_t* record = spillRoom_.get(); record != spilled;
       record += 1 + exitOf(record).spills.size())
    records_.push_back(record);
  for (auto record = records_.rbegin(); record != records_.rend(); ++record) {
    restore(task, *record, base, record == records_.rbegin());
    base += exitOf(*record).calleeBase;
  }
  return &exitOf(spillRoom_.get());
}

void CodeRunner::restore(Task& task, const std::uint64_t* record, std::size_t base,
                         bool isOutermost) {
  const Exit& exit = exitOf(record);
  if (isOutermost) task.frames.pop_back();
  for (const Exit::Place& place : exit.places) {
    task.frames.push_back(
        {place.function, place.function->code.data() + place.position, base + place.base});
    const std::size_t end = base + place.base + place.function->registerCount;
    if (end > task.registers.size()) task.registers.resize(end);
  }
  for (const Exit::Spill& spill : exit.spills) {
    Value& place = isStatic(spill.slot) ? statics[indexOf(spill.slot)]
                                        : task.registers[base + indexOf(spill.slot)];
    place = valueOf(spill.as, *++record);
  }
}

}  // namespace tactus::vm::jit
