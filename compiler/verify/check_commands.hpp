// The check for commands that none of their recipients has an action for.
#pragma once

#include "compiler/verify/facts/findings.hpp"
#include "compiler/verify/facts/twins.hpp"

namespace tactus::compiler::verify {

void checkCommands(const Layout& layout, const Twins& twins, Findings& out);

}  // namespace tactus::compiler::verify
