// Finding objects by the names that people use: in any case, and with DOM:: only where needed.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "vm/bytecode/model.hpp"

namespace tactus::vm::fsm {

// The declarations that the name can mean. A mirror counts only if what it mirrors isn't loaded.
std::vector<std::uint32_t> findDeclared(const Model& model, std::string_view name);

std::string qualifiedName(const Model& model, std::uint32_t domain, std::string_view name);

struct NameProblem {
  std::string message;
  std::string hint;
};

// Explains why a name means no object, or several.
NameProblem explainName(const Model& model, std::string_view name);

}  // namespace tactus::vm::fsm
