// Characters that word processors and PDFs put in place of the plain ones.
#pragma once

#include <optional>
#include <string>

namespace tactus::inline base {

struct Lookalike {
  std::string message;
  std::string hint;
};

std::optional<Lookalike> explainLookalike(char32_t character);

}  // namespace tactus::inline base
