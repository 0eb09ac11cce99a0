// The syntax tree of a sequence. The passes of passes.hpp check it and fill in what names mean.
#pragma once

#include <cstdint>
#include <deque>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "vm/bytecode/bytecode.hpp"

namespace tactus::compiler::seq {

struct Expression {
  enum class Kind : std::uint8_t {
    Absent,  // an optional part that was left out, or one that didn't parse
    Number,
    Text,
    Fill,     // text from its operands
    Command,  // the same, for an instrument
    Variable,
    List,
    Map,   // operands: key, value, key, value…
    Item,  // operands: container, index
    Call,
    BuiltinCall,
    Arithmetic,  // `op` applied to one or two operands
    Not,
    And,
    Or,
    Equal,
    Unequal,
    Less,
    AtMost,
    Greater,
    AtLeast,
  };
  static constexpr std::uint32_t global = UINT32_MAX;

  [[nodiscard]] bool isComparison() const { return kind >= Kind::Equal; }

  Kind kind = Kind::Absent;
  vm::Op op = vm::Op::Move;
  bool calls = false;    // it or a part of it is a call, during which variables can change
  bool grouped = false;  // written in brackets
  // Of a variable: its index among the routine's locals, or `global`. Of a call: the callee.
  std::uint32_t binding = global;
  Span span;
  double number = 0;
  std::string_view text;  // a name, or the content of a Text
  std::vector<Expression> operands;
};

struct Statement {
  // After each kind, its operands.
  enum class Kind : std::uint8_t {
    Unknown,
    Set,      // target, value
    Local,    // variable, value
    Param,    // variable, default
    Call,     // call
    Command,  // command
    Print,    // values
    Sleep,    // duration
    Wait,     // condition, stable or Absent, timeout or Absent
    Pause,
    Fail,    // reason
    Assert,  // condition, reason if any
    Return,  // value if any
    Break,
    Continue,
    Label,    // name
    Goto,     // name
    Include,  // path
    Hold,     // condition, the one that releases or Absent
    Derive,   // name, formula, and then each variable of the formula as it is known outside
    // The compiler makes these, and no keyword stands for them.
    Show,  // an expression at the prompt
    Skip,  // why; a line with an error, or a block, which lasts until SkipEnd
    SkipEnd,
    Unready,  // why; a line of a block that isn't complete, at which the sequence pauses
    // Blocks.
    If,        // condition
    For,       // first target, first value, test, step target, step value; each may be Absent
    ForEach,   // variable, items
    While,     // condition
    Every,     // period
    On,        // pattern
    Device,    // name
    Function,  // name, parameters
    Try,
    Parallel,
    // Clauses of blocks.
    ElseIf,  // condition
    Else,
    Catch,  // variable if any
    Finally,
    Branch,
    // Lines that are gone once the blocks are assembled.
    Do,
    Done,
    EndIf,
    EndDevice,
    EndFunction,
    EndTry,
    EndParallel,
  };

  [[nodiscard]] const Statement* clause(Kind which) const {
    for (const Statement& candidate : clauses) {
      if (candidate.kind == which) return &candidate;
    }
    return nullptr;
  }
  // Its body is compiled into a function of its own.
  [[nodiscard]] bool isRoutine() const {
    return kind == Kind::Function || kind == Kind::Branch || kind == Kind::Hold ||
           kind == Kind::Derive || isHook();
  }
  [[nodiscard]] bool isHook() const { return kind == Kind::Every || kind == Kind::On; }

  Kind kind = Kind::Unknown;
  // Its line didn't parse. It is kept, with just the names that it seems to declare as operands,
  // so that one mistake doesn't cause errors on other lines.
  bool broken = false;
  bool unclosed = false;               // so its body may hold lines that were meant to follow it
  bool loopsOnLocal = false;           // FOR LOCAL x IN …
  vm::Topic topic = vm::Topic::State;  // of an ON
  std::uint32_t routine = 0;           // if isRoutine()
  Span span;                           // of its first line
  vm::LineId line = 0;                 // only in a live script
  vm::LineId closerLine = 0;           // these two are of the line that ends a block
  Span closerSpan;
  std::vector<Expression> operands;
  std::vector<Statement> body;
  std::vector<Statement> clauses;
};

// Whether `part` is an operand of the statement that names what it sets or defines.
inline bool declares(const Statement& statement, const Expression& part) {
  using Kind = Statement::Kind;
  if (part.kind != Expression::Kind::Variable) return false;
  if (statement.broken || statement.kind == Kind::Function) return true;
  const bool isFirst = &part == statement.operands.data();
  if (statement.kind == Kind::For) return isFirst || &part == &statement.operands[3];
  return isFirst && (statement.kind == Kind::Set || statement.kind == Kind::Local ||
                     statement.kind == Kind::Param || statement.kind == Kind::ForEach ||
                     statement.kind == Kind::Catch);
}

// The main sequence, a function, a branch or a hook.
struct Routine {
  struct Local {
    std::string_view name;
    bool shared = false;     // with a branch or hook, and so kept in a cell
    bool inherited = false;  // from the routine around this one
  };

  const Statement* definition = nullptr;  // null for the main sequence
  std::vector<Local> locals;              // parameters first
  std::uint32_t parameterCount = 0;
  std::vector<vm::Capture> captures;
};

// Holds the texts that aren't a plain part of the source.
using TextPool = std::deque<std::string>;

// A function that was compiled earlier: one of the script's for the prompt, and the other way
// round.
struct OutsideFunction {
  std::string name;
  std::uint32_t number;
  std::uint32_t parameterCount;
};

struct Script {
  enum class Form : std::uint8_t {
    Fixed,
    Live,       // it can be edited while it runs, and an operator can set its variables
    Statement,  // an operator's
  };

  Form form = Form::Fixed;
  bool marksLines = false;  // even if it is fixed
  std::vector<OutsideFunction> outsideFunctions;
  std::vector<std::string> outsideGlobals;
  std::vector<std::string> outsideLocals;  // become parameters of the main routine

  std::vector<Statement> main;
  std::vector<Routine> routines;
  // In Program::functions: those of the routines, and then those of the outside functions.
  std::vector<std::uint32_t> numbers;
  TextPool texts;
  bool complete = true;  // every file could be read and its blocks followed
};

// Calls `visit` on each statement and clause, outer ones first.
template <typename Statements, typename Visit>
void forEachStatement(Statements& statements, const Visit& visit) {
  for (auto& statement : statements) {
    visit(statement);
    forEachStatement(statement.body, visit);
    forEachStatement(statement.clauses, visit);
  }
}

// Calls `visit` on each expression and each part of one, outer ones first.
template <typename Expressions, typename Visit>
void forEachExpression(Expressions& expressions, const Visit& visit) {
  for (auto& expression : expressions) {
    visit(expression);
    forEachExpression(expression.operands, visit);
  }
}

}  // namespace tactus::compiler::seq
