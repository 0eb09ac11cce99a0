// Reads and parses files, and those that they include.
#pragma once

#include <vector>

#include "compiler/compile.hpp"
#include "compiler/diagnostics.hpp"
#include "compiler/seq/syntax.hpp"
#include "compiler/sml/load.hpp"

namespace tactus::seq {

// Files of state machines aren't read, but listed in `machineFiles`.
Script load(const std::vector<InputFile>& files, std::vector<sml::Request>& machineFiles,
            Sources& sources, Diagnostics& out);

}  // namespace tactus::seq
