// Makes the manual's page of builtins from their declarations.
#pragma once

#include <string>

namespace tactus::vm {
class Builtins;
}

namespace tactus::tools {

// The text of docs/reference/builtins.md.
std::string builtinReference(const vm::Builtins& builtins);

}  // namespace tactus::tools
