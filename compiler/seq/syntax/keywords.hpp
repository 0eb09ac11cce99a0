// The words that begin statements.
#pragma once

#include <span>
#include <string_view>

#include "compiler/seq/syntax/syntax.hpp"

namespace tactus::compiler::seq {

struct Keyword {
  std::string_view word;
  Statement::Kind kind;
  std::string_view form;  // shown when its line doesn't parse
};

std::span<const Keyword> keywords();
// Ignores case. Null if the word begins no statement.
const Keyword* findKeyword(std::string_view word);
std::string_view keywordOf(Statement::Kind kind);

}  // namespace tactus::compiler::seq
