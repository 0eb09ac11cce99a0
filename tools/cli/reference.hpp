#pragma once

#include <string>

namespace tactus {

class Builtins;

// docs/reference/builtins.md.
std::string builtinReference(const Builtins& builtins);

}  // namespace tactus
