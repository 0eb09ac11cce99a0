#include "compiler/seq/generate/routine_generator.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>

#include "compiler/seq/generate/line_marks.hpp"
#include "vm/builtins/builtins.hpp"

namespace tactus::compiler::seq {
namespace {

using Kind = Statement::Kind;
using Label = Emitter::Label;

class RoutineGenerator {
 public:
  RoutineGenerator(const Script& script, const Routine& routine, bool marksLines, Emitter& code,
                   const vm::Builtins& builtins, const Sources& sources)
      : script_(script),
        routine_(routine),
        code_(code),
        builtins_(builtins),
        sources_(sources),
        expressions_(code, routine, script.numbers),
        marks_(code, builtins, marksLines) {}

  void run() {
    const Span head = code_.function().declaredAt;
    for (std::uint32_t index = 0; index < routine_.locals.size(); ++index) {
      const Routine::Local& local = routine_.locals[index];
      if (local.shared && !local.inherited)
        code_.emit(head, vm::Op::NewCell, vm::registerSlot(index), vm::registerSlot(index));
    }
    const Statement* definition = routine_.definition;
    const std::vector<Statement>& body = definition == nullptr ? script_.main : definition->body;
    const Label entry = code_.newLabel();
    code_.place(entry);
    marks_.mark(0, head, vm::LinePart::Entry);
    collectLabels(body, {});
    block(body);
    if (definition == nullptr) {
      if (script_.form == Script::Form::Live) endOfText();
    } else if (definition->kind == Kind::Derive) {
      code_.emit(head, vm::Op::Return, expressions_.value(definition->operands[1]));
    } else {
      if (definition->kind == Kind::Hold) {
        interlock(*definition, entry);
      } else {
        marks_.arriveAtCloser(*definition, 0);
      }
    }
    code_.finish(head);
  }

 private:
  struct Loop {
    Label onContinue;
    Label onBreak;
    std::size_t guardsOutside;
  };

  // A TRY whose FINALLY must run before any jump out of it. Such a jump stores its number in
  // `state` and goes to the FINALLY, after which `exits[number - 1]` carries on.
  struct Guard {
    const Statement* statement;
    vm::Slot state;
    vm::Slot returned;
    Label cleanup;
    std::vector<std::function<void()>> exits;
  };

  // The TRY blocks whose FINALLY a jump out of a place has to run.
  using Guarded = std::vector<const Statement*>;

  void collectLabels(const std::vector<Statement>& statements, const Guarded& around) {
    for (const Statement& statement : statements) {
      if (statement.kind == Kind::Label)
        labels_[statement.operands[0].text] = {code_.newLabel(), around};
      if (statement.isRoutine() || (statement.body.empty() && statement.clauses.empty())) continue;
      Guarded inside = around;
      if (statement.clause(Kind::Finally) != nullptr) inside.push_back(&statement);
      collectLabels(statement.body, inside);
      for (const Statement& clause : statement.clauses) {
        if (!clause.isRoutine())
          collectLabels(clause.body, clause.kind == Kind::Finally ? around : inside);
      }
    }
  }

  void endOfText() {
    marks_.mark(0, {}, vm::LinePart::Arrival, vm::Stops);
    marks_.awaitLines();
  }

  void block(const std::vector<Statement>& statements) {
    for (const Statement& statement : statements) generate(statement);
  }

  void generate(const Statement& statement) {
    const Emitter::Temporaries temporaries(code_);
    const auto& operands = statement.operands;
    marks_.arrive(statement);
    switch (statement.kind) {
        // clang-format off
      case Kind::Set:
      case Kind::Param:    expressions_.assign(operands[0], operands[1]); break;
      case Kind::Local:    expressions_.declare(operands[0], operands[1]); break;
      case Kind::Call:     expressions_.callForEffect(operands[0]); break;
      case Kind::Command:  callStatement(":", statement.span, operands); break;
      case Kind::Print:    callStatement("PRINT", statement.span, operands); break;
      case Kind::Sleep:    callStatement("SLEEP", statement.span, operands); break;
      case Kind::Pause:    callStatement("PAUSE", statement.span, operands); break;
      case Kind::Fail:     callStatement("FAIL", statement.span, operands); break;
      case Kind::Assert:   assertion(statement); break;
      case Kind::Wait:     waitUntil(statement); break;
      case Kind::If:       conditional(statement); break;
      case Kind::For:      countedLoop(statement); break;
      case Kind::While:    loop(statement, operands[0], {}); break;
      case Kind::ForEach:  eachLoop(statement); break;
      case Kind::Break:    leave(statement.span, loops_.back().guardsOutside, loops_.back().onBreak); break;
      case Kind::Continue: leave(statement.span, loops_.back().guardsOutside, loops_.back().onContinue); break;
      case Kind::Label:    label(statement); break;
      case Kind::Goto:     jumpToLabel(statement); break;
      case Kind::Return:   returnStatement(statement); break;
      case Kind::Try:      tryBlock(statement); break;
      case Kind::Parallel: parallel(statement); break;
      case Kind::Every:    hook(statement, vm::Op::ArmEvery); break;
      case Kind::On:       hook(statement, vm::Op::ArmOn); break;
      case Kind::Hold:     hold(statement); break;
      case Kind::Derive:   derive(statement); break;
      case Kind::Show:     show(statement); break;
      case Kind::Skip:     skip(statement); break;
      case Kind::SkipEnd:  code_.place(skips_.back()); skips_.pop_back(); break;
      case Kind::Unready:  unready(statement); break;
      default:             break;  // functions and methods are routines of their own
        // clang-format on
    }
  }

  void callStatement(std::string_view name, Span span, std::span<const Expression> arguments) {
    const vm::Slot first = expressions_.computeAll(arguments);
    code_.call(span, vm::Op::CallBuiltin, first, first, builtins_.statement(name),
               arguments.size());
  }

  void show(const Statement& statement) {
    // Nothing has used this register yet, so a call that gives no value leaves it unset.
    const vm::Slot result = code_.temporary();
    const Expression& shown = statement.operands[0];
    if (shown.kind == Expression::Kind::Call) {
      expressions_.callForEffect(shown, result);
    } else {
      expressions_.compute(shown, result);
    }
    code_.call(statement.span, vm::Op::CallBuiltin, result, result, builtins_.statement("SHOW"), 1);
  }

  void skip(const Statement& statement) {
    code_.function().troubledLines.push_back(statement.line);
    callStatement("SKIP", statement.span, statement.operands);
    if (statement.closerLine == 0) return;
    code_.jump(statement.span, vm::Op::Jump, skips_.emplace_back(code_.newLabel()));
  }

  void unready(const Statement& statement) {
    code_.function().troubledLines.push_back(statement.line);
    code_.emit(statement.span, vm::Op::Await, expressions_.value(statement.operands[0]));
  }

  void label(const Statement& statement) {
    code_.place(labels_.at(statement.operands[0].text).first);
    marks_.mark(statement, vm::LinePart::Target);
  }

  void assertion(const Statement& statement) {
    const Expression& condition = statement.operands[0];
    const Label holds = code_.newLabel();
    expressions_.branch(condition, true, holds);
    const std::string plain = "assertion failed: " + std::string(sources_.text(condition.span));
    const Expression fallback{
        .kind = Expression::Kind::Text, .span = statement.span, .text = plain};
    callStatement("FAIL", statement.span,
                  {statement.operands.size() > 1 ? &statement.operands[1] : &fallback, 1});
    code_.place(holds);
  }

  void setNumber(Span span, vm::Slot slot, double number) {
    code_.emit(span, vm::Op::Move, slot, code_.statics().number(number));
  }

  void waitUntil(const Statement& statement) {
    const Expression& condition = statement.operands[0];
    const vm::Slot state = code_.temporary(vm::WaitRegisters);
    const auto setLimit = [&](const Expression& limit, vm::WaitRegister which, double otherwise) {
      const vm::Slot slot = vm::registerAfter(state, which);
      if (limit.kind == Expression::Kind::Absent) {
        setNumber(statement.span, slot, otherwise);
      } else {
        expressions_.compute(limit, slot);
      }
    };
    setLimit(statement.operands[1], vm::WaitStable, 0);
    setLimit(statement.operands[2], vm::WaitTimeout, HUGE_VAL);
    code_.emit(statement.span, vm::Op::WaitStart, state);

    const vm::Slot holds = code_.temporary();
    const Label test = code_.newLabel();
    const Label decided = code_.newLabel();
    code_.place(test);
    const std::uint32_t begin = code_.position();
    marks_.mark(statement, vm::LinePart::Retest);
    setNumber(condition.span, holds, 1);
    expressions_.branchIfCertain(condition, true, decided);
    setNumber(condition.span, holds, 0);
    code_.place(decided);
    code_.jump(condition.span, vm::Op::WaitCheck, test, state, holds);
    marks_.addBlock(statement, vm::Block::Kind::Wait, begin, state);
  }

  void conditional(const Statement& statement) {
    const Label done = code_.newLabel();
    const std::uint32_t begin = code_.position();
    for (std::size_t index = 0; index <= statement.clauses.size(); ++index) {
      const Statement& clause = index == 0 ? statement : statement.clauses[index - 1];
      const Label next = code_.newLabel();
      if (clause.kind == Kind::ElseIf) marks_.mark(clause, vm::LinePart::Choice, vm::Stops);
      if (clause.kind != Kind::Else) expressions_.branch(clause.operands[0], false, next);
      block(clause.body);
      if (index == statement.clauses.size()) {
        marks_.arriveAtCloser(statement, 0);
      } else {
        marks_.mark(statement.clauses[index], vm::LinePart::Arrival);
        code_.jump(clause.span, vm::Op::Jump, done);
      }
      code_.place(next);
    }
    code_.place(done);
    if (marks_.enabled()) marks_.addBlock(statement, vm::Block::Kind::Choice, begin);
  }

  void assignIfPresent(std::span<const Expression> assignment) {
    if (!assignment.empty() && assignment[0].kind != Expression::Kind::Absent)
      expressions_.assign(assignment[0], assignment[1]);
  }

  void countedLoop(const Statement& statement) {
    const std::span<const Expression> parts = statement.operands;
    assignIfPresent(parts.first(2));
    loop(statement, parts[2], parts.last(2));
    code_.function().blocks.back().counter = counterOf(statement, expressions_);
  }

  // The test comes after the body, so that a pass costs one jump and not two.
  void loop(const Statement& statement, const Expression& condition,
            std::span<const Expression> step) {
    const Label top = code_.newLabel();
    const Label test = code_.newLabel();
    code_.jump(statement.span, vm::Op::Jump, test);
    code_.place(top);
    const std::uint32_t begin = code_.position();
    const Label done = loopBody(statement);
    assignIfPresent(step);
    code_.place(test);
    marks_.mark(statement, vm::LinePart::Test);
    if (condition.kind == Expression::Kind::Absent) {
      code_.jump(statement.span, vm::Op::Jump, top);
    } else {
      expressions_.branch(condition, true, top);
    }
    marks_.addBlock(statement, vm::Block::Kind::Loop, begin);
    leaveLoop(statement, done);
  }

  void eachLoop(const Statement& statement) {
    const Expression& variable = statement.operands[0];
    const Expression& items = statement.operands[1];
    const vm::Slot state = code_.temporary(vm::EachRegisters);
    const bool inCell = expressions_.livesInCell(variable);
    const vm::Slot item = inCell ? code_.temporary() : expressions_.slotOf(variable);
    const Label top = code_.newLabel();
    const Label next = code_.newLabel();
    code_.emit(items.span, vm::Op::ForStart, state, expressions_.value(items));
    code_.jump(statement.span, vm::Op::Jump, next);
    code_.place(top);
    const std::uint32_t begin = code_.position();
    if (inCell) expressions_.assignSlot(variable, item);
    const Label done = loopBody(statement);
    if (script_.form == Script::Form::Live) {
      code_.jump(statement.span, vm::Op::JumpUnless, next,
                 vm::registerAfter(state, vm::EachEdited));
      code_.emit(items.span, vm::Op::ForRenew, state, expressions_.value(items));
    }
    code_.place(next);
    code_.jump(statement.span, vm::Op::ForNext, top, state, item);
    marks_.addBlock(statement, vm::Block::Kind::Each, begin, state);
    leaveLoop(statement, done);
  }

  // Gives the label that BREAK goes to.
  Label loopBody(const Statement& statement) {
    const Loop current{code_.newLabel(), code_.newLabel(), guards_.size()};
    loops_.push_back(current);
    block(statement.body);
    loops_.pop_back();
    if (statement.unclosed) {
      endOfText();
    } else {
      marks_.arriveAtCloser(statement);
    }
    code_.place(current.onContinue);
    marks_.mark(statement, vm::LinePart::Step);
    return current.onBreak;
  }

  // A loop that is over before its DONE has come passes over all lines until then.
  void leaveLoop(const Statement& statement, Label done) {
    code_.place(done);
    marks_.mark(statement, vm::LinePart::Exit, statement.unclosed ? vm::Stops : 0);
    if (statement.unclosed) marks_.awaitLines();
  }

  void leaveThroughCleanup(Span span, std::function<void()> carryOn) {
    Guard& guard = guards_.back();
    guard.exits.push_back(std::move(carryOn));
    setNumber(span, guard.state, static_cast<double>(guard.exits.size()));
    code_.jump(span, vm::Op::Jump, guard.cleanup);
  }

  void leave(Span span, std::size_t guardsKept, Label target) {
    if (guards_.size() == guardsKept) {
      code_.jump(span, vm::Op::Jump, target);
    } else {
      leaveThroughCleanup(span, [=, this] { leave(span, guardsKept, target); });
    }
  }

  void jumpToLabel(const Statement& statement) {
    const auto& [target, around] = labels_.at(statement.operands[0].text);
    std::size_t kept = 0;
    while (kept < std::min(guards_.size(), around.size()) &&
           guards_[kept].statement == around[kept])
      ++kept;
    leave(statement.span, kept, target);
  }

  void returnStatement(const Statement& statement) {
    leaveRoutine(statement.span, statement.operands.empty()
                                     ? std::nullopt
                                     : std::optional(expressions_.value(statement.operands[0])));
  }

  void leaveRoutine(Span span, std::optional<vm::Slot> result) {
    if (guards_.empty()) {
      code_.emit(span, result ? vm::Op::Return : vm::Op::ReturnNothing, result.value_or(0));
      return;
    }
    // The FINALLY may change the variable that is being returned.
    if (result) code_.emit(span, vm::Op::Move, guards_.back().returned, *result);
    if (result) result = guards_.back().returned;
    leaveThroughCleanup(span, [=, this] { leaveRoutine(span, result); });
  }

  // unwind() relies on an instruction that can't fail just before each range and at its end.
  void tryBlock(const Statement& statement) {
    const Statement* catcher = statement.clause(Kind::Catch);
    const Statement* cleanup = statement.clause(Kind::Finally);
    const vm::Slot state = code_.temporary(2);
    if (cleanup != nullptr)
      guards_.push_back({&statement, state, vm::registerAfter(state, 1), code_.newLabel()});
    setNumber(statement.span, state, 0);
    const std::uint32_t begin = code_.position();
    block(statement.body);
    if (catcher != nullptr) catchBlock(statement, *catcher, begin);
    if (cleanup != nullptr) finallyBlock(statement, *cleanup, begin);
    marks_.addBlock(statement, vm::Block::Kind::Try, begin, state);
  }

  void addHandler(vm::Handler::Kind kind, std::uint32_t begin, vm::Slot slot) {
    code_.function().handlers.push_back({kind, begin, code_.position(), code_.position(), slot});
  }

  void catchBlock(const Statement& statement, const Statement& clause, std::uint32_t guardedFrom) {
    const Label done = code_.newLabel();
    const vm::Slot error = code_.temporary();
    marks_.mark(clause, vm::LinePart::Arrival);
    code_.jump(clause.span, vm::Op::Jump, done);
    addHandler(vm::Handler::Kind::Catch, guardedFrom, error);
    if (!clause.operands.empty()) expressions_.assignSlot(clause.operands[0], error);
    block(clause.body);
    if (&clause == &statement.clauses.back()) marks_.arriveAtCloser(statement, 0);
    code_.place(done);
  }

  void finallyBlock(const Statement& statement, const Statement& clause,
                    std::uint32_t guardedFrom) {
    const Guard guard = std::move(guards_.back());
    guards_.pop_back();
    marks_.mark(clause, vm::LinePart::Arrival);
    code_.jump(clause.span, vm::Op::Jump, guard.cleanup);
    addHandler(vm::Handler::Kind::Finally, guardedFrom, guard.state);
    code_.place(guard.cleanup);
    const std::uint32_t begin = code_.position();
    block(clause.body);
    marks_.arriveAtCloser(statement, 0);
    code_.emit(clause.span, vm::Op::EndFinally, guard.state);
    addHandler(vm::Handler::Kind::Cleanup, begin, guard.state);
    for (std::size_t index = 0; index < guard.exits.size(); ++index) {
      const Label other = code_.newLabel();
      code_.jump(clause.span, vm::Op::JumpUnlessEqual, other, guard.state,
                 code_.statics().number(static_cast<double>(index + 1)));
      guard.exits[index]();
      code_.place(other);
    }
  }

  void parallel(const Statement& statement) {
    for (const Statement& branch : statement.clauses)
      code_.emit(branch.span, vm::Op::Spawn, 0, 0, script_.numbers[branch.routine]);
    code_.emit(statement.span, vm::Op::Join);
  }

  void hook(const Statement& statement, vm::Op arm) {
    code_.emit(statement.span, arm, expressions_.value(statement.operands[0]),
               static_cast<std::uint32_t>(statement.topic), script_.numbers[statement.routine]);
  }

  void derive(const Statement& statement) {
    std::vector<Expression> arguments = statement.operands;
    arguments[1] = {.kind = Expression::Kind::Number,
                    .span = statement.span,
                    .number = static_cast<double>(script_.numbers[statement.routine])};
    callStatement("DERIVE", statement.span, arguments);
  }

  void hold(const Statement& statement) {
    code_.emit(statement.span, vm::Op::ArmHold, 0, 0, script_.numbers[statement.routine]);
    marks_.mark(statement, vm::LinePart::Target, vm::Stops | vm::Acts);
  }

  // Only a condition that is certainly false is clear: NaN holds.
  void interlock(const Statement& statement, Label again) {
    const vm::Slot engaged = vm::registerSlot(0);
    const Expression& until = statement.operands[1];
    const Label clear = code_.newLabel();
    const Label release = code_.newLabel();
    const Label tell = code_.newLabel();
    const std::uint32_t begin = code_.position();
    expressions_.branchIfCertain(statement.operands[0], false, clear);
    setNumber(statement.span, engaged, 1);
    code_.jump(statement.span, vm::Op::Jump, tell);
    code_.place(clear);
    if (until.kind != Expression::Kind::Absent) {
      code_.jump(statement.span, vm::Op::JumpUnless, tell, engaged);
      expressions_.branchIfCertain(until, true, release);
      code_.jump(statement.span, vm::Op::Jump, tell);
    }
    code_.place(release);
    setNumber(statement.span, engaged, 0);
    addHandler(vm::Handler::Kind::Catch, begin, engaged);
    code_.place(tell);
    code_.jump(statement.span, vm::Op::Guard, again, engaged);
  }

  const Script& script_;
  const Routine& routine_;
  Emitter& code_;
  const vm::Builtins& builtins_;
  const Sources& sources_;
  ExpressionGenerator expressions_;
  LineMarks marks_;
  std::map<std::string_view, std::pair<Label, Guarded>> labels_;
  std::vector<Loop> loops_;
  std::vector<Guard> guards_;
  std::vector<Label> skips_;
};

}  // namespace

void generateRoutine(const Script& script, const Routine& routine, bool marksLines, Emitter& code,
                     const vm::Builtins& builtins, const Sources& sources) {
  RoutineGenerator(script, routine, marksLines, code, builtins, sources).run();
}

}  // namespace tactus::compiler::seq
