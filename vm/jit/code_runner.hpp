// Runs compiled code, serves it, and turns its exits back into a task's frames and registers.
#pragma once

#include "vm/interpreter/interpreter.hpp"
#include "vm/jit/interface.hpp"
#include "vm/tasks/task.hpp"

namespace tactus::vm::jit {

// Compiled code never changes its task. Only when it has ended does this class do so, from what
// the exits have written. A task is thus plain data whenever anything else can look at it.
class CodeRunner : private Context {
 public:
  explicit CodeRunner(Interpreter& interpreter);

  void equip(Request& request);
  // Before a unit first runs.
  void makeRoomFor(const Unit& unit);
  // The task stands at the unit's entrance. Gives the innermost exit, or null if it wasn't entered.
  const Exit* run(const Unit& unit, Task& task, Fuel& fuel);

 private:
  static std::int64_t execute(Context* context, const Step* step) noexcept;
  static std::int64_t test(Context* context, const Step* step) noexcept;
  static Fuel refuel(Context* context) noexcept;
  void standAfter(const Step& step);
  void restore(Task& task, const std::uint64_t* record, std::size_t base, bool isOutermost);

  Interpreter& interpreter_;
  Task standIn_;  // has the one frame that a Step needs
  std::unique_ptr<std::uint64_t[]> spillRoom_;
  std::size_t longestRecord_ = 0;
  std::vector<const std::uint64_t*> records_;
};

}  // namespace tactus::vm::jit
