// Says what is wrong with an SML statement.
#pragma once

#include <span>

#include "base/diagnostics/diagnostics.hpp"
#include "compiler/sml/syntax.hpp"
#include "compiler/sml/tokens.hpp"

namespace tactus::compiler::sml {

// Refuses a condition that is nested too deeply to be parsed safely.
bool checkDepth(std::span<const Token> tokens, Diagnostics& out);

// `stuck` is the token at which the parser gave up, or tokens.size() for the end.
void explainSyntaxError(std::span<const Token> tokens, std::span<const std::string_view> comments,
                        std::size_t stuck, Diagnostics& out);

// What a statement that didn't parse was meant to be.
Statement salvage(std::span<const Token> tokens);

}  // namespace tactus::compiler::sml
