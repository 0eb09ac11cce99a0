// The quoting of texts between a prompt and its host.
#pragma once

#include <string>
#include <string_view>

#include "compiler/seq/syntax/literals.hpp"

namespace tactus::tools {

// Undoes quote().
inline std::string unquote(std::string_view text) {
  return text.size() < 2 ? std::string() : compiler::seq::unescape(text.substr(1, text.size() - 2));
}

}  // namespace tactus::tools
