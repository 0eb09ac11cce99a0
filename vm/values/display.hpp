// Values as text.
#pragma once

#include <string>

#include "vm/values/value.hpp"

namespace tactus::vm {

// Builds text from values as PRINT shows them: a text as itself, lists and maps as their literals.
struct Display {
  void append(Value value);

  std::string text;
  bool holdsNonFinite = false;
};

std::string display(Value value);

// A short phrase for messages: `5`, `the text "abc"`, `the list [1, 2]`.
std::string describe(Value value);

}  // namespace tactus::vm
