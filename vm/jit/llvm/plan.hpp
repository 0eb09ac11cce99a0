// Which calls are inlined, and which variables each native function has.
#pragma once

#include <set>

#include "vm/jit/interface.hpp"

namespace tactus::vm::jit {

inline constexpr std::size_t none = SIZE_MAX;

// A routine, where it is inlined. Its registers lie in its caller's as they would in a task.
struct Scope {
  const Routine* routine = nullptr;
  std::size_t caller = none;  // a node
  std::uint32_t base = 0;
  std::vector<std::size_t> nodes;  // for each of its instructions
};

struct Node {
  std::size_t scope = 0;
  std::uint32_t position = 0;
  bool isMerge = false;
  std::size_t inlined = none;  // for a call that is inlined, its scope
  std::size_t native = none;   // for a native call, its body
};

struct Variable {
  Slot slot = 0;  // a register counts from the body's base
  bool isWritten = false;
};

// One native function. The first is the unit's entrance; the others are called.
struct Body {
  [[nodiscard]] const Routine& routineOf(const Node& node) const {
    return *scopes[node.scope].routine;
  }
  [[nodiscard]] const Instruction& codeOf(const Node& node) const {
    return routineOf(node).code[node.position - routineOf(node).first];
  }
  [[nodiscard]] Slot placed(std::size_t scope, Slot slot) const {
    return isStatic(slot) ? slot : registerAfter(slot, scopes[scope].base);
  }
  // Whether its value can matter, to the script or to a debugger, when a task stands there.
  [[nodiscard]] bool isLive(const Variable& variable, std::size_t scope,
                            std::uint32_t position) const;

  const Routine* routine = nullptr;
  bool mustReturnValue = false;
  std::vector<Scope> scopes;
  std::vector<Node> nodes;
  std::vector<Variable> variables;
  std::map<Slot, std::size_t> variableAt;
};

// A global that a called body uses stays in memory. All other variables are in machine registers.
std::deque<Body> makePlan(const Request& request);

}  // namespace tactus::vm::jit
