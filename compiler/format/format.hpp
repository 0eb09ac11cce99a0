// Lays scripts and state machines out in one way. Every line keeps its number.
#pragma once

#include <optional>

#include "base/diagnostics/diagnostics.hpp"

namespace tactus::compiler {

// Nothing if the file has a syntax error, which is reported.
std::optional<std::string> formatted(const SourceFile& file, Diagnostics& out);

// One line for each of the file's.
std::vector<std::string> formatScript(const SourceFile& file, Diagnostics& out);
std::vector<std::string> formatMachines(const SourceFile& file, Diagnostics& out);

// Comments that stood in one column stay there, where there is room.
std::string withComment(std::string code, std::string_view line, std::string_view comment);

}  // namespace tactus::compiler
