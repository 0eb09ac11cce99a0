// Makes the manual's page of builtins from their declarations.
#pragma once

#include <string>

namespace tactus {

class Builtins;

// The text of docs/reference/builtins.md.
std::string builtinReference(const Builtins& builtins);

}  // namespace tactus
