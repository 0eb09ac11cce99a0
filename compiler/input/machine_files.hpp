// Tells files of state machines from scripts, for code that doesn't read them itself.
#pragma once

#include <string_view>

#include "base/diagnostics/source.hpp"
#include "compiler/input/options.hpp"

namespace tactus::compiler::sml {

// A file of state machines that is to be loaded.
struct Request {
  InputFile file;
  Span at;  // the INCLUDE line, if there is one
};

// Both go by the ending: .sml, .smi or .fsm for the first, and JCOP's .fsm for the second.
bool isStateMachineFile(std::string_view path);
bool isTypeFile(std::string_view path);

}  // namespace tactus::compiler::sml
