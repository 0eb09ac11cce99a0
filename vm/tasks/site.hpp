// The instruction that a task is executing, for code outside the interpreter's fast paths.
#pragma once

#include <string>
#include <string_view>

#include "vm/runtime/runtime.hpp"

namespace tactus {

class Site {
 public:
  Site(Runtime& runtime, Task& task) : runtime_(runtime), task_(task) {}

  [[nodiscard]] Runtime& runtime() const { return runtime_; }
  [[nodiscard]] Task& task() const { return task_; }
  [[nodiscard]] Heap& heap() const { return runtime_.heap(); }
  [[nodiscard]] const Instruction& instruction() const { return task_.frames.back().next[-1]; }
  [[nodiscard]] Span span() const;

  Value& operator[](Slot slot) const { return task_.at(slot, runtime_.statics()); }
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
  Runtime& runtime_;
  Task& task_;
};

}  // namespace tactus
