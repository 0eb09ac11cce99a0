// Reads and parses files, and those that they include.
#pragma once

#include <vector>

#include "compiler/compile.hpp"
#include "compiler/diagnostics.hpp"
#include "compiler/seq/syntax.hpp"

namespace tactus::seq {

Script load(const std::vector<InputFile>& files, Sources& sources, Diagnostics& out);

}  // namespace tactus::seq
