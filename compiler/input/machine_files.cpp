#include "compiler/input/machine_files.hpp"

#include "base/text/strings.hpp"

namespace tactus::compiler::sml {

bool isTypeFile(std::string_view path) { return toLower(path).ends_with(".fsm"); }

bool isStateMachineFile(std::string_view path) {
  const std::string name = toLower(path);
  return name.ends_with(".sml") || name.ends_with(".smi") || isTypeFile(name);
}

}  // namespace tactus::compiler::sml
