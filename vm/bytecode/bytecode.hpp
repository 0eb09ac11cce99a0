// What the compiler makes and the VM runs.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "vm/bytecode/functions.hpp"

namespace tactus::vm {

namespace fsm {
struct Model;
}  // namespace fsm

// A global or a constant.
struct Static {
  enum class Kind : std::uint8_t { Global, Number, Text };

  Kind kind = Kind::Number;
  double number = 0;
  std::string text;  // a global's name, or the constant
};

// A DEVICE declaration.
void archiveItem(Archive& archive, Static& entry);

struct DeviceClass {
  enum Method : std::uint8_t { Load, Init, Control, Command, Close };
  static constexpr std::array<std::string_view, 5> methodNames = {"load", "init", "control",
                                                                  "command", "close"};

  static constexpr std::optional<Method> methodNamed(std::string_view name) {
    for (std::size_t index = 0; index < methodNames.size(); ++index) {
      if (methodNames[index] == name) return static_cast<Method>(index);
    }
    return std::nullopt;
  }
  [[nodiscard]] bool has(Method method) const { return methods[method] != 0; }

  std::string name;  // may hold *
  Span span;
  std::array<std::uint32_t, methodNames.size()> methods{};  // functions; 0 if it has none
};

void archiveItem(Archive& archive, DeviceClass& type);

struct Program {
  Program();
  ~Program();
  Program(const Program&) = delete;
  Program& operator=(const Program&) = delete;

  fsm::Model& machines() { return *machines_; }
  [[nodiscard]] const fsm::Model& machines() const { return *machines_; }

  Sources sources;
  Functions functions;
  std::vector<Static> statics;
  // Globals, each with the constant that it starts as, so that devices can read a PARAM as they
  // start.
  std::vector<std::pair<Slot, Slot>> presets;
  std::vector<Slot> parameters;  // the globals that PARAM declares
  std::vector<DeviceClass> deviceClasses;
  // For each line, the one before it; for a deleted line, the one that was before it then.
  std::vector<LineId> lineBefore;

 private:
  // Behind a pointer, so that only code that deals with state machines needs model.hpp.
  std::unique_ptr<fsm::Model> machines_;
};

}  // namespace tactus::vm
