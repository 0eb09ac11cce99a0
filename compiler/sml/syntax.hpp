// The syntax tree of an SML file.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "vm/bytecode/model.hpp"

namespace tactus::compiler::sml {

struct Name {
  std::string text;  // in upper case
  Span span;
  bool indirect = false;  // $(text), or &VAL_OF_text
};

// What a test or an instruction is about.
struct Target {
  enum class Kind : std::uint8_t { Object, Set, Children, Companion };

  Kind kind = Kind::Object;
  Name name;  // of children, their type
  bool any = false;
};

struct Operand {
  Span span;
  std::optional<vm::fsm::Type> cast;
  std::optional<vm::fsm::Datum> constant;
  vm::fsm::Type constantType = vm::fsm::Type::String;
  Name owner;  // empty for a bare parameter
  Name parameter;
};

struct Condition {
  enum class Kind : std::uint8_t { Test, Comparison, Not, And, Or };

  Kind kind = Kind::Test;
  Span span;
  std::vector<Condition> parts;

  Target target;
  vm::fsm::StateTest::Quantifier quantifier = vm::fsm::StateTest::Quantifier::Any;
  bool inverted = false;
  vm::fsm::Threshold threshold;
  std::vector<Name> states;

  vm::fsm::Comparison comparison = vm::fsm::Comparison::Equal;
  std::vector<Operand> operands;
};

struct Attribute {
  Name name;
  std::optional<vm::fsm::Threshold> amount;
};

struct ParameterSyntax {
  Name name;
  vm::fsm::Type type = vm::fsm::Type::String;
  std::optional<Operand> initial;
};

struct Statement {
  // After each kind, the fields that it uses beside `name`.
  enum class Kind : std::uint8_t {
    Unknown,
    Class,     // attributes, body
    Object,    // attributes, body
    Instance,  // className
    Set,       // className, names
    Union,     // className, names
    Include,
    Node,      // className, names and operands, attributes, body
    Majority,  // names, attributes
    EndNode,
    Parameters,  // parameters
    State,       // attributes, body
    Action,      // parameters, body
    Function,    // parameters, body
    Subobject,
    When,   // condition, and its response as body
    After,  // seconds, and its response as body
    Stay,
    Continue,
    Do,  // names and operands, targets
    MoveTo,
    If,      // its clauses as body
    Clause,  // condition unless it is an else, body
    EndIf,
    Wait,     // targets
    WaitFor,  // body
    EndWaitFor,
    Sleep,   // seconds, or operands
    Assign,  // operands, calculation
    Insert,  // targets: object, set
    Remove,
    RemoveAll,  // targets: set
    Create,     // className
    Destroy,    // targets
    Call,       // names and operands
    Report,     // operands
  };

  Kind kind = Kind::Unknown;
  bool broken = false;      // it didn't parse, and stands here only to keep the structure
  bool opensBlock = false;  // of a node
  bool isJcopType = false;  // of a class
  vm::fsm::Calculation calculation = vm::fsm::Calculation::Add;
  Span span;
  double seconds = 0;
  Name name;
  Name className;
  std::vector<Name> names;
  std::vector<Operand> operands;
  std::vector<Target> targets;
  std::vector<Attribute> attributes;
  std::vector<ParameterSyntax> parameters;
  std::vector<Condition> condition;  // one or none
  std::vector<std::string_view> comments;
  std::vector<Statement> body;
};

struct File {
  std::vector<Statement> declarations;
  bool complete = true;  // no declaration was lost to a syntax error
};

}  // namespace tactus::compiler::sml
