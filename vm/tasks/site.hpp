// The instruction that a task is executing, for code outside the interpreter's fast paths.
#pragma once

#include <string>
#include <string_view>

#include "vm/tasks/core.hpp"

namespace tactus::vm {

class Site {
 public:
  Site(Core& core, Task& task) : core_(core), task_(task) {}

  [[nodiscard]] Core& core() const { return core_; }
  [[nodiscard]] Task& task() const { return task_; }
  [[nodiscard]] Heap& heap() const { return core_.heap(); }
  [[nodiscard]] EventLoop& loop() const { return core_.loop(); }
  [[nodiscard]] Reporter& reporter() const { return core_.reporter(); }
  [[nodiscard]] Scheduler& scheduler() const { return core_.scheduler(); }
  [[nodiscard]] const Program& program() const { return core_.program(); }
  [[nodiscard]] const Instruction& instruction() const { return task_.frames.back().next[-1]; }
  [[nodiscard]] Span span() const;

  Value& operator[](Slot slot) const { return task_.at(slot, core_.statics()); }
  // The value, or an error if it is unset.
  [[nodiscard]] Value read(Slot slot) const;
  [[nodiscard]] Nanoseconds duration(Slot slot, std::string_view user) const;

  // How the script wrote the operand: `$volts`, `$row.volts`. Empty for a constant.
  [[nodiscard]] std::string nameOf(Slot slot) const;
  // `$volts is the text "off"`, or `it is the text "off"`.
  [[nodiscard]] std::string explain(Slot slot) const;
  // Throws "NEED, but $volts is …".
  [[noreturn]] void refuse(std::string_view need, Slot slot, std::string hint = {}) const;
  [[noreturn]] void refuseUnset(Slot slot) const;

 private:
  Core& core_;
  Task& task_;
};

}  // namespace tactus::vm
