// Says what is wrong with a line in the terms of the person who wrote it.
#pragma once

#include "base/diagnostics/diagnostics.hpp"
#include "compiler/seq/syntax/syntax.hpp"
#include "compiler/seq/syntax/tokens.hpp"

namespace tactus::compiler::seq {

// Refuses a line that is nested too deeply to be parsed safely.
bool checkDepth(const Tokens& tokens, Diagnostics& out);

// `stuck` is the token at which the parser gave up, or tokens.size() for the end of the line.
void explainSyntaxError(const Tokens& tokens, std::size_t stuck, Diagnostics& out);

// What a line that didn't parse was meant to be.
Statement salvage(const Tokens& tokens);

}  // namespace tactus::compiler::seq
