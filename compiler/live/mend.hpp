// Makes something that compiles of a text that is being edited line by line.
//
// A line with an error is skipped. If it begins a block, all of the block is: what an IF guards
// must not run unguarded. The sequence pauses at a block that has no end yet, except at a loop.
#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "compiler/seq/syntax/syntax.hpp"

namespace tactus::compiler::live {

struct Troubles {
  std::map<vm::LineId, Diagnostic> refused;  // lines in which a check has found an error
  std::vector<Diagnostic> strays;            // lines that belong to no block
  std::set<vm::LineId> unreachable;          // lines whose errors only follow from others
};

// `lines` have no bodies yet. Only the last file of the sequence can be `openEnded`.
void mend(std::vector<seq::Statement>& lines, bool openEnded, Troubles& troubles,
          const Sources& sources, seq::TextPool& texts);

}  // namespace tactus::compiler::live
