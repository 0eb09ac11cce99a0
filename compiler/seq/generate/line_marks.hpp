// What lets a running task be paused, stepped, edited and followed: Line instructions and Blocks.
#pragma once

#include "compiler/seq/generate/expression_generator.hpp"

namespace tactus::vm {
class Builtins;
}

namespace tactus::compiler::seq {

class LineMarks {
 public:
  LineMarks(Emitter& code, const vm::Builtins& builtins, bool enabled)
      : code_(code), builtins_(builtins), enabled_(enabled) {}

  [[nodiscard]] bool enabled() const { return enabled_; }
  void mark(vm::LineId line, Span span, vm::LinePart part, unsigned flags = 0);
  void mark(const Statement& statement, vm::LinePart part, unsigned flags = 0) {
    mark(statement.line, statement.span, part, flags);
  }
  void arrive(const Statement& statement);
  void arriveAtCloser(const Statement& block, unsigned flags = vm::Stops) {
    mark(block.closerLine, block.closerSpan, vm::LinePart::Arrival, flags);
  }
  // Pauses a live sequence at the last mark, until there are more lines.
  void awaitLines();

  // Records a block that reaches from `begin` to the present position.
  vm::Block& addBlock(const Statement& statement, vm::Block::Kind kind, std::uint32_t begin,
                      vm::Slot state = 0);

 private:
  Emitter& code_;
  const vm::Builtins& builtins_;
  bool enabled_;
};

// For `FOR (i = a; $i < b; i = $i + c)` and its like, where a and b are plain, and c is a number.
std::optional<vm::Counter> counterOf(const Statement& loop, ExpressionGenerator& expressions);

}  // namespace tactus::compiler::seq
