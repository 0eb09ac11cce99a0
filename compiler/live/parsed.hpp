// A statement as it was parsed, kept from one compilation to the next.
#pragma once

#include <memory>
#include <vector>

#include "compiler/seq/syntax/syntax.hpp"

namespace tactus::compiler::live {

struct Parsed {
  // A copy for the passes to work on. Copying and freeing all expressions would be half of an
  // edit's time, so those that were given back are used again.
  [[nodiscard]] seq::Statement lend() const;
  void giveBack(seq::Statement& used) const;

  seq::Statement statement;
  std::vector<Diagnostic> problems;
  std::shared_ptr<const seq::TextPool> texts;
  mutable std::vector<seq::Expression> spare;
};

}  // namespace tactus::compiler::live
