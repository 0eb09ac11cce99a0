// Turns ANTLR's parse tree of one SML statement into our syntax tree.
#pragma once

#include <SmlParser.h>

#include <span>

#include "base/diagnostics/diagnostics.hpp"
#include "compiler/sml/syntax.hpp"
#include "compiler/sml/tokens.hpp"

namespace tactus::compiler::sml {

using Parser = grammar::SmlParser;

Statement buildStatement(Parser::StatementContext* line, std::span<const Token> tokens,
                         Diagnostics& out);

}  // namespace tactus::compiler::sml
