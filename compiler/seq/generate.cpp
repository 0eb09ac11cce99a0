#include "compiler/seq/generate.hpp"

#include <cmath>
#include <functional>
#include <map>

#include "compiler/seq/expression_generator.hpp"
#include "vm/builtins.hpp"

namespace tactus::seq {
namespace {

using Kind = Statement::Kind;
using Label = Emitter::Label;

// Bytecode for the statements of one routine.
class RoutineGenerator {
 public:
  RoutineGenerator(const Routine& routine, Emitter& code, const Builtins& builtins,
                   const Sources& sources)
      : routine_(routine),
        code_(code),
        builtins_(builtins),
        sources_(sources),
        expressions_(code, routine) {}

  void run(const std::vector<Statement>& body) {
    const Span head = code_.function().declaredAt;
    for (std::uint32_t index = 0; index < routine_.locals.size(); ++index) {
      const Routine::Local& local = routine_.locals[index];
      if (local.shared && !local.inherited)
        code_.emit(head, Op::NewCell, registerSlot(index), registerSlot(index));
    }
    collectLabels(body);
    block(body);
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
    Span extent;
    Slot state;
    Slot returned;
    Label cleanup;
    std::vector<std::function<void()>> exits;
  };

  void collectLabels(const std::vector<Statement>& statements) {
    for (const Statement& statement : statements) {
      if (statement.isRoutine()) continue;
      if (statement.kind == Kind::Label)
        labels_[statement.operands[0].text] = {code_.newLabel(), statement.span};
      collectLabels(statement.body);
      collectLabels(statement.clauses);
    }
  }

  void block(const std::vector<Statement>& statements) {
    for (const Statement& statement : statements) generate(statement);
  }

  void generate(const Statement& statement) {
    const Emitter::Temporaries temporaries(code_);
    const auto& operands = statement.operands;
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
      case Kind::Label:    code_.place(labels_.at(operands[0].text).first); break;
      case Kind::Goto:     jumpToLabel(statement); break;
      case Kind::Return:   returnStatement(statement); break;
      case Kind::Try:      tryBlock(statement); break;
      case Kind::Parallel: parallel(statement); break;
      case Kind::Every:    hook(statement, Op::ArmEvery); break;
      case Kind::OnState:  hook(statement, Op::ArmOnState); break;
      default:             break;  // functions and methods are routines of their own
        // clang-format on
    }
  }

  void callStatement(std::string_view name, Span span, std::span<const Expression> arguments) {
    const Slot first = expressions_.computeAll(arguments);
    code_.call(span, Op::CallBuiltin, first, first, builtins_.statement(name), arguments.size());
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

  void setNumber(Span span, Slot slot, double number) {
    code_.emit(span, Op::Move, slot, code_.statics().number(number));
  }

  void waitUntil(const Statement& statement) {
    const Expression& condition = statement.operands[0];
    const Slot state = code_.temporary(WaitRegisters);
    const auto setLimit = [&](const Expression& limit, WaitRegister which, double otherwise) {
      const Slot slot = registerAfter(state, which);
      limit.kind == Expression::Kind::Absent ? setNumber(statement.span, slot, otherwise)
                                             : expressions_.compute(limit, slot);
    };
    setLimit(statement.operands[1], WaitStable, 0);
    setLimit(statement.operands[2], WaitTimeout, HUGE_VAL);
    code_.emit(statement.span, Op::WaitStart, state);

    const Slot holds = code_.temporary();
    const Label test = code_.newLabel();
    const Label decided = code_.newLabel();
    code_.place(test);
    setNumber(condition.span, holds, 1);
    expressions_.branchIfCertain(condition, true, decided);
    setNumber(condition.span, holds, 0);
    code_.place(decided);
    code_.jump(condition.span, Op::WaitCheck, test, state, holds);
  }

  void conditional(const Statement& statement) {
    const Label done = code_.newLabel();
    const auto alternative = [&](const Statement& clause, bool isLast) {
      const Label next = code_.newLabel();
      if (clause.kind != Kind::Else) expressions_.branch(clause.operands[0], false, next);
      block(clause.body);
      if (!isLast) code_.jump(clause.span, Op::Jump, done);
      code_.place(next);
    };
    alternative(statement, statement.clauses.empty());
    for (const Statement& clause : statement.clauses)
      alternative(clause, &clause == &statement.clauses.back());
    code_.place(done);
  }

  void assignIfPresent(std::span<const Expression> assignment) {
    if (!assignment.empty() && assignment[0].kind != Expression::Kind::Absent)
      expressions_.assign(assignment[0], assignment[1]);
  }

  void countedLoop(const Statement& statement) {
    const std::span<const Expression> parts = statement.operands;
    assignIfPresent(parts.first(2));
    loop(statement, parts[2], parts.last(2));
  }

  // The test comes after the body, so that a pass costs one jump and not two.
  void loop(const Statement& statement, const Expression& condition,
            std::span<const Expression> step) {
    const Label top = code_.newLabel();
    const Label test = code_.newLabel();
    code_.jump(statement.span, Op::Jump, test);
    code_.place(top);
    const Label done = loopBody(statement);
    assignIfPresent(step);
    code_.place(test);
    condition.kind == Expression::Kind::Absent ? code_.jump(statement.span, Op::Jump, top)
                                               : expressions_.branch(condition, true, top);
    code_.place(done);
  }

  void eachLoop(const Statement& statement) {
    const Expression& variable = statement.operands[0];
    const Expression& items = statement.operands[1];
    const Slot state = code_.temporary(2);
    const bool inCell = expressions_.livesInCell(variable);
    const Slot item = inCell ? code_.temporary() : expressions_.slotOf(variable);
    const Label top = code_.newLabel();
    const Label next = code_.newLabel();
    code_.emit(items.span, Op::ForStart, state, expressions_.value(items));
    code_.jump(statement.span, Op::Jump, next);
    code_.place(top);
    if (inCell) expressions_.assignSlot(variable, item);
    const Label done = loopBody(statement);
    code_.place(next);
    code_.jump(statement.span, Op::ForNext, top, state, item);
    code_.place(done);
  }

  // Gives the label that BREAK goes to.
  Label loopBody(const Statement& statement) {
    const Loop current{code_.newLabel(), code_.newLabel(), guards_.size()};
    loops_.push_back(current);
    block(statement.body);
    loops_.pop_back();
    code_.place(current.onContinue);
    return current.onBreak;
  }

  void leaveThroughCleanup(Span span, std::function<void()> carryOn) {
    Guard& guard = guards_.back();
    guard.exits.push_back(std::move(carryOn));
    setNumber(span, guard.state, static_cast<double>(guard.exits.size()));
    code_.jump(span, Op::Jump, guard.cleanup);
  }

  void leave(Span span, std::size_t guardsKept, Label target) {
    if (guards_.size() == guardsKept) {
      code_.jump(span, Op::Jump, target);
    } else {
      leaveThroughCleanup(span, [=, this] { leave(span, guardsKept, target); });
    }
  }

  void jumpToLabel(const Statement& statement) {
    const auto [target, place] = labels_.at(statement.operands[0].text);
    std::size_t kept = 0;
    while (kept < guards_.size() && guards_[kept].extent.begin < place.begin &&
           place.begin < guards_[kept].extent.end)
      ++kept;
    leave(statement.span, kept, target);
  }

  void returnStatement(const Statement& statement) {
    leaveRoutine(statement.span, statement.operands.empty()
                                     ? std::nullopt
                                     : std::optional(expressions_.value(statement.operands[0])));
  }

  void leaveRoutine(Span span, std::optional<Slot> result) {
    if (guards_.empty()) {
      code_.emit(span, result ? Op::Return : Op::ReturnNothing, result.value_or(0));
      return;
    }
    // The FINALLY may change the variable that is being returned.
    if (result) code_.emit(span, Op::Move, guards_.back().returned, *result);
    if (result) result = guards_.back().returned;
    leaveThroughCleanup(span, [=, this] { leaveRoutine(span, result); });
  }

  // unwind() relies on an instruction that can't fail just before each range and at its end.
  void tryBlock(const Statement& statement) {
    const Statement* catcher = statement.clause(Kind::Catch);
    const Statement* cleanup = statement.clause(Kind::Finally);
    const Slot state = code_.temporary();
    if (cleanup != nullptr) {
      guards_.push_back(
          {statement.span.through(cleanup->span), state, code_.temporary(), code_.newLabel()});
    }
    setNumber(statement.span, state, 0);
    const std::uint32_t begin = code_.position();
    block(statement.body);
    if (catcher != nullptr) catchBlock(*catcher, begin);
    if (cleanup != nullptr) finallyBlock(*cleanup, begin);
  }

  void addHandler(Handler::Kind kind, std::uint32_t begin, Slot slot) {
    code_.function().handlers.push_back({kind, begin, code_.position(), code_.position(), slot});
  }

  void catchBlock(const Statement& clause, std::uint32_t guardedFrom) {
    const Label done = code_.newLabel();
    const Slot error = code_.temporary();
    code_.jump(clause.span, Op::Jump, done);
    addHandler(Handler::Kind::Catch, guardedFrom, error);
    if (!clause.operands.empty()) expressions_.assignSlot(clause.operands[0], error);
    block(clause.body);
    code_.place(done);
  }

  void finallyBlock(const Statement& clause, std::uint32_t guardedFrom) {
    const Guard guard = std::move(guards_.back());
    guards_.pop_back();
    code_.jump(clause.span, Op::Jump, guard.cleanup);
    addHandler(Handler::Kind::Finally, guardedFrom, guard.state);
    code_.place(guard.cleanup);
    const std::uint32_t begin = code_.position();
    block(clause.body);
    code_.emit(clause.span, Op::EndFinally, guard.state);
    addHandler(Handler::Kind::Cleanup, begin, guard.state);
    for (std::size_t index = 0; index < guard.exits.size(); ++index) {
      const Label other = code_.newLabel();
      code_.jump(clause.span, Op::JumpUnlessEqual, other, guard.state,
                 code_.statics().number(static_cast<double>(index + 1)));
      guard.exits[index]();
      code_.place(other);
    }
  }

  void parallel(const Statement& statement) {
    for (const Statement& branch : statement.clauses)
      code_.emit(branch.span, Op::Spawn, 0, 0, branch.routine);
    code_.emit(statement.span, Op::Join);
  }

  void hook(const Statement& statement, Op arm) {
    code_.emit(statement.span, arm, expressions_.value(statement.operands[0]), 0,
               statement.routine);
  }

  const Routine& routine_;
  Emitter& code_;
  const Builtins& builtins_;
  const Sources& sources_;
  ExpressionGenerator expressions_;
  std::map<std::string_view, std::pair<Label, Span>> labels_;
  std::vector<Loop> loops_;
  std::vector<Guard> guards_;
};

Function headerOf(const Routine& routine, const Sources& sources) {
  Function function{.kind = Function::Kind::Main,
                    .name = "main",
                    .parameterCount = routine.parameterCount,
                    .captures = routine.captures};
  for (const Routine::Local& local : routine.locals) function.localNames.emplace_back(local.name);
  const Statement* definition = routine.definition;
  if (definition == nullptr) return function;
  function.declaredAt = definition->span;
  if (definition->kind == Kind::Function) {
    function.kind = Function::Kind::Named;
    function.name = definition->operands[0].text;
  } else {
    const bool isBranch = definition->kind == Kind::Branch;
    function.kind = isBranch ? Function::Kind::Branch : Function::Kind::Hook;
    function.name =
        (isBranch ? "branch@" : "hook@") + std::to_string(sources.lineOf(definition->span));
  }
  return function;
}

DeviceClass deviceClassOf(const Statement& device) {
  DeviceClass type{std::string(device.operands[0].text), device.span};
  for (const Statement& function : device.body) {
    if (const auto method = DeviceClass::methodNamed(function.operands[0].text))
      type.methods[*method] = function.routine;
  }
  return type;
}

void presetParameter(const Statement& param, Program& program, StaticSlots& statics) {
  const Expression& value = param.operands[1];
  if (value.kind != Expression::Kind::Number && value.kind != Expression::Kind::Text) return;
  const Slot global = statics.global(param.operands[0].text);
  program.presets.emplace_back(global, value.kind == Expression::Kind::Text
                                           ? statics.text(value.text)
                                           : statics.number(value.number));
}

}  // namespace

void generate(const Script& script, const Builtins& builtins, Program& program,
              StaticSlots& statics) {
  auto function = program.functions.begin();
  for (const Routine& routine : script.routines) {
    *function = headerOf(routine, program.sources);
    Emitter code(*function++, statics);
    RoutineGenerator(routine, code, builtins, program.sources)
        .run(routine.definition == nullptr ? script.main : routine.definition->body);
  }
  for (const Statement& statement : script.main) {
    if (statement.kind == Kind::Device) program.deviceClasses.push_back(deviceClassOf(statement));
    if (statement.kind == Kind::Param) presetParameter(statement, program, statics);
  }
}

}  // namespace tactus::seq
