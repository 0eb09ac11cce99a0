// State machines as compiled: what is declared, and the tables that their bytecode points into.
#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "base/diagnostics/source.hpp"
#include "base/time/nanoseconds.hpp"
#include "vm/bytecode/datum.hpp"

namespace tactus::vm::fsm {

struct Parameter {
  Symbol name;
  Type type;
  std::optional<Datum> initial;

  // What it holds if nothing was given.
  [[nodiscard]] Datum fallback() const {
    return initial.value_or(type == Type::String ? Datum("") : Datum(0.0));
  }
};

std::uint32_t indexOf(Symbol name, const std::vector<Parameter>& parameters);

// How code names an object, a set or a state.
struct Reference {
  enum class Kind : std::uint8_t {
    Nothing,      // a JCOP companion object, which trees don't have
    Fixed,        // an index into Model::objects, Model::sets or Class::states
    Children,     // an index into Class::childSets
    Majority,     // the node's majorities
    InRegister,   // $(PAR), of the action
    InParameter,  // $(PAR), of the object
  };

  Kind kind = Kind::Nothing;
  bool isSet = false;
  std::uint32_t index = 0;
};

struct Threshold {
  double amount = 0;
  bool isPercent = false;

  // Negative, zero or positive, as `count` of `total` is below, at or above it.
  [[nodiscard]] double excess(std::size_t count, std::size_t total) const {
    return isPercent ? (100 * static_cast<double>(count)) - (amount * static_cast<double>(total))
                     : static_cast<double>(count) - amount;
  }
};

struct StateTest {
  enum class Quantifier : std::uint8_t { Any, All, Empty, MoreThan, AtLeast, LessThan, AtMost };

  [[nodiscard]] bool accepts(Symbol state) const;
  // Whether busy objects leave the test undecided. A test of a share counts their last states
  // instead, so that one hung channel can't hide a thousand tripped ones.
  [[nodiscard]] bool waitsForBusy() const { return quantifier <= Quantifier::All; }

  Reference subject;
  Quantifier quantifier = Quantifier::Any;
  bool inverted = false;  // not_in_state, or not_empty
  bool underNot = false;
  std::vector<Symbol> states;
  Threshold threshold;
};

// The operands of an instruction that don't fit in it. opcodes.def says which it uses.
struct Operation {
  Reference subject;
  Reference set;
  Symbol name = none;
  std::uint32_t index = 0;
  std::vector<Symbol> argumentNames;
  std::vector<std::uint32_t> tests;
};

struct Action {
  Symbol name = none;  // none for the hidden action of `when … move_to`
  Span span;
  std::vector<Parameter> parameters;
  std::uint32_t function = none;
  std::vector<std::uint32_t> targets;  // the states that it can move to
  int visibility = 1;                  // !visible
};

struct Rule {
  Span span;
  Span conditionSpan;
  std::uint32_t condition = none;  // a function; none for `after`
  std::vector<std::uint32_t> tests;
  Nanoseconds delay = 0;
  std::optional<Action> response;  // absent for stay_in_state
};

struct State {
  [[nodiscard]] const Action* action(Symbol wanted) const;

  Symbol name = none;
  Span span;  // unknown for an implicit state such as DEAD
  std::string color;
  std::vector<Rule> rules;
  std::vector<Rule> timers;
  std::vector<Action> actions;
};

// The children of a node that $ANY$T or $ALL$T stands for.
struct ChildSet {
  Symbol type;  // none for FwCHILDREN
  // Whether it means the children that get commands, or those whose states count.
  bool isCommanded;
  bool operator==(const ChildSet&) const = default;
};

struct Class {
  [[nodiscard]] const State* state(Symbol wanted) const;

  Symbol name = none;
  Span span;
  std::uint32_t domain = 0;
  bool associated = false;
  bool builtIn = false;
  std::string panel;
  std::vector<Parameter> parameters;
  std::vector<State> states;
  std::uint32_t initialState = 0;
  std::uint32_t deadState = none;
  std::uint32_t undeclaredState = none;
  std::vector<ChildSet> childSets;
  std::vector<std::uint32_t> watchedTests;  // of its rules and wait_for lines
  std::vector<std::uint32_t> commandOperations;
};

// JCOP's FwDevMajority, for one type of a node's children.
struct Majority {
  Symbol type;
  std::vector<Symbol> badStates;
  Threshold error;
  Threshold warning{1};
  bool countsExcluded = false;
};

enum class Unit : std::uint8_t { None, Control, Logical, Device };

struct ObjectDeclaration {
  std::string name;  // a node's is its path, and a mirror's has its DOM::
  Span span;
  std::uint32_t domain = 0;
  std::uint32_t type = none;
  std::uint32_t parent = none;
  std::uint32_t mirrorOf = none;
  std::uint32_t details = none;  // an index into Model::nodeDetails
  Unit unit = Unit::None;
  bool isMirror = false;
};

struct NodeDetails {
  std::vector<std::pair<std::uint32_t, Datum>> parameters;
  std::vector<Majority> majorities;
};

struct SetDeclaration {
  std::string name;
  std::vector<std::uint32_t> members;  // objects, or for a union, sets
  bool isUnion = false;
};

struct Domain {
  std::string name;
  std::uint32_t settings = none;  // its object &DOMAIN
  // The keys point into the declarations.
  std::unordered_map<std::string_view, std::uint32_t> objects;
  std::unordered_map<std::string_view, std::uint32_t> sets;
};

struct Model {
  Symbols symbols;
  std::vector<Domain> domains;
  std::deque<Class> classes;
  std::deque<ObjectDeclaration> objects;  // a parent comes before its children
  std::deque<SetDeclaration> sets;
  std::vector<NodeDetails> nodeDetails;
  std::vector<StateTest> tests;
  std::vector<Operation> operations;
  bool createsObjects = false;
};

// What Compare and Calculate do, in Instruction::n.
enum class Comparison : std::uint8_t { Equal, Unequal, Less, AtMost, Greater, AtLeast };
enum class Calculation : std::uint8_t { Add, Subtract, Multiply, Divide, Remainder };
// What GetProperty reads, in Instruction::n.
enum class Property : std::uint8_t { Parameter, Domain, Object, State, Action };

}  // namespace tactus::vm::fsm
