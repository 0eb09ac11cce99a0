// Telling the nodes of an ANTLR parse tree apart. Comparing type_info is several times faster than
// the dynamic_cast in ANTLR's accessors.
#pragma once

#include <tree/ParseTree.h>
#include <tree/TerminalNodeImpl.h>

#include <typeinfo>

namespace tactus::compiler {

template <typename Context>
Context* as(antlr4::tree::ParseTree* tree) {
  return &typeid(*tree) == &typeid(Context) ? static_cast<Context*>(tree) : nullptr;
}

inline bool isTerminal(antlr4::tree::ParseTree* tree) {
  return &typeid(*tree) == &typeid(antlr4::tree::TerminalNodeImpl);
}

}  // namespace tactus::compiler
