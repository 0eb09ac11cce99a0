// The builtins that need no instrument.
#pragma once

#include <functional>
#include <string_view>

namespace tactus::vm {
class Builtins;
}

namespace tactus::stdlib {

// Where PRINT writes.
class Output {
 public:
  virtual ~Output() = default;
  virtual void write(std::string_view text) = 0;
  // The reader has fallen so far behind that the writer should wait.
  [[nodiscard]] virtual bool backlogged() const { return false; }
  virtual void whenDrained(const std::function<void()>& callback) { callback(); }
};

void addStandardLibrary(vm::Builtins& builtins, Output& output);

}  // namespace tactus::stdlib
