#include "vm/tasks/migration.hpp"

#include <algorithm>
#include <unordered_map>

#include "vm/tasks/core.hpp"

namespace tactus::vm {
namespace {

using Position = std::optional<std::size_t>;

bool isLine(const Instruction& code, LinePart part) {
  return code.op == Op::Line && code.b == static_cast<std::uint32_t>(part);
}

Position find(const Function& function, LineId line, LinePart part) {
  for (std::size_t at = 0; at < function.code.size(); ++at) {
    if (isLine(function.code[at], part) && function.code[at].a == line) return at;
  }
  return std::nullopt;
}

Position arrivalFrom(const Function& function, std::size_t at) {
  for (; at < function.code.size(); ++at) {
    if (isLine(function.code[at], LinePart::Arrival)) return at;
  }
  return std::nullopt;
}

// The line that the task has passed, or 0 at the top of its function.
LineId lineBehind(const Function& function, std::size_t position) {
  while (position-- > 0) {
    const Instruction& code = function.code[position];
    if (isLine(code, LinePart::Arrival) && code.a != 0) return code.a;
  }
  return 0;
}

// Comments, deleted lines and those of other functions are passed over, upwards.
Position behind(const std::vector<LineId>& lineBefore, LineId line, const Function& fresh) {
  std::unordered_map<LineId, std::size_t> arrivals;
  for (std::size_t at = 0; at < fresh.code.size(); ++at) {
    if (!isLine(fresh.code[at], LinePart::Arrival) || fresh.code[at].a == 0) continue;
    if (fresh.code[at].a == line) return arrivalFrom(fresh, at + 1);
    arrivals.emplace(fresh.code[at].a, at);
  }
  for (std::size_t steps = 0; line != 0 && steps < lineBefore.size(); ++steps) {
    if (const auto found = arrivals.find(line); found != arrivals.end())
      return arrivalFrom(fresh, found->second + 1);
    line = lineBefore[line];
  }
  return arrivalFrom(fresh, 0);
}

const Block* sameBlock(const Function& function, std::size_t position, const Block& wanted) {
  const auto found =
      std::find_if(function.blocks.begin(), function.blocks.end(), [&](const Block& block) {
        return block.line == wanted.line && block.kind == wanted.kind && block.covers(position);
      });
  return found == function.blocks.end() ? nullptr : &*found;
}

std::optional<std::size_t> sameLocal(const Function& function, const Local& wanted) {
  for (std::size_t index = 0; index < function.locals.size(); ++index) {
    const Local& local = function.locals[index];
    if (local.name == wanted.name && local.inherited == wanted.inherited) return index;
  }
  return std::nullopt;
}

// A local that has become shared needs a cell from a function that has gone on without one.
bool hasAllCells(const Function& old, const Function& fresh) {
  return std::all_of(fresh.locals.begin(), fresh.locals.end(), [&old](const Local& local) {
    return !local.inherited || sameLocal(old, local);
  });
}

// In a FINALLY block that an error or a jump has led to, the old code knows how to go on.
bool owesExit(const Function& function, std::size_t position, const Value* registers) {
  return std::any_of(function.handlers.begin(), function.handlers.end(), [&](const Handler& one) {
    return one.kind == Handler::Kind::Cleanup && one.covers(position) &&
           registers[indexOf(one.slot)].number() != 0;
  });
}

// A typo in the first line of a running loop must not throw the task out of it.
bool isInTroubledBlock(const Function& old, std::size_t position, const Function& fresh) {
  const auto& troubled = fresh.troubledLines;
  return std::any_of(old.blocks.begin(), old.blocks.end(), [&](const Block& block) {
    return block.covers(position) && std::count(troubled.begin(), troubled.end(), block.line) > 0;
  });
}

void carryLocals(Heap& heap, const Function& old, const Value* from, const Function& fresh,
                 std::vector<Value>& to) {
  for (std::size_t index = 0; index < fresh.locals.size(); ++index) {
    const Local& local = fresh.locals[index];
    // A parameter that was renamed keeps its value.
    auto before = sameLocal(old, local);
    if (!before && index < fresh.parameterCount) before = index;
    const Value value = before ? from[*before] : Value();
    const bool wasShared = before && old.locals[*before].shared;
    if (wasShared == local.shared) {
      to[index] = value;
    } else {
      to[index] = wasShared ? value.list()[0] : heap.list({value});
    }
  }
}

void carryBlocks(Core& core, const Frame& from, const Value* registers, const Frame& to,
                 std::vector<Value>& fresh) {
  const Sources& sources = core.program().sources;
  for (const Block& block : to.function->blocks) {
    if (block.stateSize() == 0 || !block.covers(to.nextPosition())) continue;
    Value* state = &fresh[indexOf(block.state)];
    if (const Block* old = sameBlock(*from.function, from.nextPosition(), block)) {
      std::copy_n(registers + indexOf(old->state), block.stateSize(), state);
      if (block.kind == Block::Kind::Each && sources.text(old->span) != sources.text(block.span))
        state[EachEdited] = Value(1.0);
      continue;
    }
    // A loop that was put around the task ends with this pass.
    std::fill_n(state, block.stateSize(), Value(0.0));
    if (block.kind == Block::Kind::Each) state[EachItems] = core.heap().list();
  }
}

bool moveTo(Core& core, Task& task, Position target) {
  Frame& frame = task.frames.back();
  const Function& old = *frame.function;
  const Function& fresh = core.program().functions[old.number];
  const Value* registers = task.registers.data() + frame.base;
  if (!target || owesExit(old, frame.nextPosition(), registers) || !hasAllCells(old, fresh) ||
      isInTroubledBlock(old, frame.nextPosition(), fresh)) {
    return false;
  }
  const Frame moved{&fresh, &fresh.code[*target], frame.base};
  std::vector<Value> carried(fresh.registerCount);
  carryLocals(core.heap(), old, registers, fresh, carried);
  carryBlocks(core, frame, registers, moved, carried);
  task.registers.resize(std::max(task.registers.size(), frame.base + carried.size()));
  std::copy(carried.begin(), carried.end(), task.registers.data() + frame.base);
  frame = moved;
  return true;
}

}  // namespace

std::optional<std::size_t> counterpart(const std::vector<LineId>& lineBefore, const Function& old,
                                       std::size_t position, const Function& fresh) {
  const Instruction& code = old.code[position];
  const auto part = static_cast<LinePart>(code.b);
  if (part == LinePart::Entry) return find(fresh, 0, part);
  if (part != LinePart::Arrival) {
    const Position same = find(fresh, code.a, part);
    const Position arrival = find(fresh, code.a, LinePart::Arrival);
    // A WAIT UNTIL that has been replaced gives way to its replacement.
    if (part == LinePart::Retest && arrival && fresh.spans[*arrival] != old.spans[position])
      return arrival;
    if (same || part == LinePart::Choice) return same;
  }
  return behind(lineBefore, lineBehind(old, position), fresh);
}

std::optional<std::size_t> nextLineOf(const Frame& frame, bool mustStop) {
  const auto& code = frame.function->code;
  for (std::size_t at = frame.nextPosition(), steps = 0; at < code.size() && steps < code.size();
       ++steps) {
    if (code[at].op == Op::Line && (!mustStop || (code[at].n & Stops) != 0)) return at;
    at = code[at].op == Op::Jump ? code[at].a : at + 1;
  }
  return std::nullopt;
}

std::optional<Frame> nextStopOf(const Program& program, Frame frame) {
  const Function& fresh = program.functions[frame.function->number];
  const Position first = nextLineOf(frame, false);
  if (first && frame.function->superseded) {
    if (const Position target = counterpart(program.lineBefore, *frame.function, *first, fresh))
      frame = {&fresh, &fresh.code[*target], frame.base};
  }
  const Position stop = nextLineOf(frame, true);
  if (!stop) return std::nullopt;
  frame.next = &frame.function->code[*stop];
  return frame;
}

bool migrate(Core& core, Task& task) {
  const Frame& frame = task.frames.back();
  const Program& program = core.program();
  return moveTo(core, task,
                counterpart(program.lineBefore, *frame.function, frame.nextPosition(),
                            program.functions[frame.function->number]));
}

void migrateToUnwind(Core& core, Task& task) {
  const Frame& frame = task.frames.back();
  const Function& old = *frame.function;
  const Function& fresh = core.program().functions[old.number];
  const Position target =
      behind(core.program().lineBefore, lineBehind(old, frame.nextPosition()), fresh);
  const auto isLost = [&](const Block& block) {
    return block.kind == Block::Kind::Try && block.covers(frame.nextPosition()) &&
           sameBlock(fresh, *target, block) == nullptr;
  };
  if (target && frame.nextPosition() > 0 &&
      std::none_of(old.blocks.begin(), old.blocks.end(), isLost))
    moveTo(core, task, target);
}

std::optional<Note> obstacle(const Program& program, const std::vector<LineId>& lineBefore,
                             const Frame& frame, const Function& fresh) {
  const Function& old = *frame.function;
  const Sources& sources = program.sources;
  if (!hasAllCells(old, fresh)) {
    return Note{sources.place(fresh.declaredAt),
                "this is running, and would need a local that it wasn't started with"};
  }
  const Position position = nextLineOf(frame, false);
  const Position target = position ? counterpart(lineBefore, old, *position, fresh) : Position();
  if (!target) return std::nullopt;
  for (const Block& block : old.blocks) {
    if (block.kind < Block::Kind::Wait && block.covers(*position) &&
        sameBlock(fresh, *target, block) == nullptr) {
      return Note{sources.place(block.span), "a task is inside this block, and no longer would be"};
    }
  }
  for (const Block& block : fresh.blocks) {
    if (block.kind <= Block::Kind::Each && block.covers(*target) &&
        sameBlock(old, *position, block) == nullptr) {
      return Note{sources.place(block.span), "a task would be inside this loop, but not begin it"};
    }
  }
  return std::nullopt;
}

Value capturedCell(Heap& heap, const Task& task, const Function& inner, Capture capture) {
  const Frame& frame = task.frames.back();
  const Value* registers = task.registers.data() + frame.base;
  const Function& outer = *frame.function;
  const std::string& name = inner.locals[capture.inner].name;
  const auto isIt = [&](std::size_t index) {
    return index < outer.locals.size() && outer.locals[index].name == name;
  };
  std::size_t index = capture.outer;
  for (std::size_t other = 0; !isIt(index) && other < outer.locals.size(); ++other) index = other;
  if (!isIt(index)) return heap.list({Value()});
  return outer.locals[index].shared ? registers[index] : heap.list({registers[index]});
}

}  // namespace tactus::vm
