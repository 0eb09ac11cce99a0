#include "compiler/sml/structure.hpp"

#include <algorithm>
#include <utility>

#include "base/limits.hpp"

namespace tactus::compiler::sml {

void Structure::open(Statement statement) {
  // An `if` takes two levels, and sits in an action of a state of a class.
  const std::size_t depth = statement.kind == Kind::Node
                                ? open_.size()
                                : (open_.size() - std::min<std::size_t>(open_.size(), 3)) / 2;
  if (depth >= limits::nesting) {
    throw InputError(out_.sources().place(statement.span),
                     fmt::format("blocks are nested deeper than the limit of {}", limits::nesting));
  }
  open_.push_back(std::move(statement));
}

void Structure::append(Statement statement) {
  (open_.empty() ? file_.declarations : open_.back().body).push_back(std::move(statement));
}

void Structure::close() {
  Statement block = std::move(open_.back());
  open_.pop_back();
  append(std::move(block));
}

void Structure::abandonInnermost() {
  const Statement& block = open_.back();
  const char* closer = block.kind == Kind::Node ? "}" : nullptr;
  if (block.kind == Kind::If) closer = "endif";
  if (block.kind == Kind::WaitFor) closer = "end_wait_for";
  if (closer != nullptr && !block.broken)
    out_.error(block.span, "this block is never closed").hint(fmt::format("add {}", closer));
  close();
}

bool Structure::enter(std::initializer_list<Kind> parents, const Statement& statement,
                      const char* where) {
  const auto isParent = [parents](const Statement& block) {
    return std::find(parents.begin(), parents.end(), block.kind) != parents.end();
  };
  if (std::none_of(open_.begin(), open_.end(), isParent)) {
    if (!std::exchange(lost_, true) && !statement.broken) {
      auto error = out_.error(statement.span, "this belongs {}", where);
      if (open_.empty() && !file_.declarations.empty() &&
          file_.declarations.back().kind == Kind::Instance) {
        error.note(file_.declarations.back().span, "this object takes everything from its class");
      }
    }
    file_.complete = file_.complete && statement.kind > Kind::Subobject;
    return false;
  }
  lost_ = false;
  while (!isParent(open_.back())) abandonInnermost();
  return true;
}

void Structure::add(Statement statement) {
  if (statement.broken && statement.kind <= Kind::Function) file_.complete = false;
  switch (statement.kind) {
    case Kind::Unknown:
      break;
    case Kind::Class:
    case Kind::Object:
    case Kind::Instance:
    case Kind::Set:
    case Kind::Union:
    case Kind::Include:
    case Kind::Node:
      lost_ = false;
      while (!open_.empty() && !(statement.kind == Kind::Node && innermostIs(Kind::Node)))
        abandonInnermost();
      if (statement.kind <= Kind::Object ||
          (statement.kind == Kind::Node && statement.opensBlock)) {
        open(std::move(statement));
      } else {
        append(std::move(statement));
      }
      break;
    case Kind::Majority:
      if (enter({Kind::Node}, statement, "inside the braces of a node"))
        append(std::move(statement));
      break;
    case Kind::EndNode:
      if (enter({Kind::Node}, statement, "to no node")) close();
      break;
    case Kind::Parameters:
    case Kind::State:
    case Kind::Function:
    case Kind::Subobject:
      if (!enter({Kind::Class, Kind::Object}, statement, "in a class or an object")) break;
      if (statement.kind == Kind::State || statement.kind == Kind::Function) {
        open(std::move(statement));
      } else {
        append(std::move(statement));
      }
      break;
    case Kind::Action:
      if (enter({Kind::State}, statement, "in a state")) open(std::move(statement));
      break;
    case Kind::When:
    case Kind::After:
      addRule(std::move(statement));
      break;
    default:
      addInstruction(std::move(statement));
  }
}

void Structure::addRule(Statement rule) {
  if (rule.kind == Kind::When && innermostIs(Kind::WaitFor)) {
    append(std::move(rule));
    return;
  }
  if (!enter({Kind::State}, rule, "in a state")) return;
  const std::vector<Statement>& earlier = open_.back().body;
  if (!rule.broken && !earlier.empty() && earlier.back().kind == Kind::Action) {
    out_.error(rule.span, "a state's rules must come before its actions")
        .note(earlier.back().span, "move it above this action");
  }
  append(std::move(rule));
}

void Structure::addInstruction(Statement instruction) {
  switch (instruction.kind) {
    case Kind::Clause:
      if (!enter({Kind::Clause}, instruction, "to no if")) return;
      if (open_.back().condition.empty() && !open_.back().broken)
        out_.error(instruction.span, "nothing but endif can follow an else");
      close();
      open(std::move(instruction));
      return;
    case Kind::EndIf:
      if (enter({Kind::If}, instruction, "to no if")) close();
      return;
    case Kind::EndWaitFor:
      if (enter({Kind::WaitFor}, instruction, "to no wait_for")) close();
      return;
    default:
      if (!enter({Kind::Action, Kind::Function, Kind::Clause}, instruction,
                 "in an action or a function"))
        return;
  }
  if (instruction.kind == Kind::If) {
    open({.kind = Kind::If, .broken = instruction.broken, .span = instruction.span});
    instruction.kind = Kind::Clause;
  }
  if (instruction.kind == Kind::Clause || instruction.kind == Kind::WaitFor) {
    open(std::move(instruction));
  } else {
    append(std::move(instruction));
  }
}

File Structure::finish() {
  while (!open_.empty()) abandonInnermost();
  return std::move(file_);
}

}  // namespace tactus::compiler::sml
