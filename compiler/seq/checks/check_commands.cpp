#include <algorithm>
#include <unordered_set>

#include "base/scpi/node_command.hpp"
#include "base/text/lookalikes.hpp"
#include "base/text/strings.hpp"
#include "base/text/suggest.hpp"
#include "base/text/utf8.hpp"
#include "compiler/seq/checks/passes.hpp"
#include "vm/builtins/builtins.hpp"
#include "vm/bytecode/model.hpp"
#include "vm/bytecode/names.hpp"
#include "vm/devices/devices.hpp"

namespace tactus::compiler::seq {
namespace {

using ExpressionKind = Expression::Kind;

// The span of the first `part` in the source of `whole`, or all of it.
Span spanOfPart(const Expression& whole, std::string_view part, const Sources& sources) {
  const std::size_t at = sources.text(whole.span).find(part);
  if (at == std::string_view::npos) return whole.span;
  const auto begin = static_cast<std::uint32_t>(whole.span.begin + at);
  return {begin, begin + static_cast<std::uint32_t>(part.size())};
}

// An instrument would get these characters as they are, and most would ignore the command.
void checkCharacters(const Expression& command, std::string_view fixed, Diagnostics& out) {
  for (bool quoted = false; !fixed.empty(); fixed.remove_prefix(utf8::validSequenceSize(fixed))) {
    quoted = quoted != (fixed.front() == '"');
    if (quoted) continue;
    if (fixed.size() > 1 && isSpace(fixed[0]) && fixed[1] == '#' &&
        (fixed.size() == 2 || isSpace(fixed[2]))) {
      out.warning(spanOfPart(command, fixed.substr(1), out.sources()),
                  "this is sent as part of the command")
          .hint("# starts no comment in a command; put the comment on a line of its own");
      return;
    }
    if (static_cast<unsigned char>(fixed.front()) < 0x80) continue;
    if (const auto lookalike = explainLookalike(utf8::decode(fixed))) {
      const Span at =
          spanOfPart(command, fixed.substr(0, utf8::validSequenceSize(fixed)), out.sources());
      out.error(at, "{}", lookalike->message).hint(lookalike->hint);
      return;
    }
  }
}

// An associated object may get a device, and names of devices ignore case.
bool mayBeDevice(std::string_view name, const vm::fsm::Model& model) {
  const std::vector<std::uint32_t> found = vm::fsm::findDeclared(model, name);
  const std::uint32_t type = found.size() == 1 ? model.objects[found[0]].type : vm::fsm::none;
  return model.createsObjects || (type != vm::fsm::none && model.classes[type].associated);
}

bool isDevice(const Statement& statement) {
  return statement.kind == Statement::Kind::Device && !statement.operands.empty();
}

bool defines(const Statement& statement, std::string_view className) {
  return isDevice(statement) && matchesPattern(className, statement.operands[0].text);
}

// Finds the statements that a run of the script can get to. A library may hold much else.
class ReachableCode {
 public:
  ReachableCode(const Script& script, const CompileOptions& options, const vm::fsm::Model& model)
      : script_(script) {
    for (const Statement& statement : script.main) {
      if (statement.kind == Statement::Kind::Device) addMethods(statement, options, model);
      // An operator defines a function in order to call it.
      if (statement.kind == Statement::Kind::Function && script.form == Script::Form::Statement)
        add(statement);
    }
    addAll(script.main);
    while (!pending_.empty()) {
      const Statement& statement = *pending_.back();
      pending_.pop_back();
      forEachExpression(statement.operands, [this](const Expression& part) { addCallee(part); });
      addAll(statement.body);
      addAll(statement.clauses);
    }
  }

  [[nodiscard]] bool has(const Statement& statement) const { return reached_.contains(&statement); }

 private:
  void add(const Statement& statement) {
    if (reached_.insert(&statement).second) pending_.push_back(&statement);
  }

  void addAll(const std::vector<Statement>& statements) {
    for (const Statement& one : statements) {
      if (one.kind != Statement::Kind::Function && one.kind != Statement::Kind::Device) add(one);
    }
  }

  void addCallee(const Expression& call) {
    if (call.kind != ExpressionKind::Call || call.binding >= script_.routines.size()) return;
    if (const Statement* function = script_.routines[call.binding].definition) add(*function);
  }

  void addMethods(const Statement& device, const CompileOptions& options,
                  const vm::fsm::Model& model) {
    const auto configures = [&device](const ConfiguredDevice& entry) {
      return defines(device, entry.className);
    };
    const auto isNamesake = [&](const vm::fsm::Class& type) {
      return type.associated && defines(device, model.symbols[type.name]);
    };
    if (std::none_of(options.devices.begin(), options.devices.end(), configures) &&
        std::none_of(model.classes.begin(), model.classes.end(), isNamesake))
      return;
    for (const Statement& member : device.body) {
      if (!member.operands.empty() && vm::DeviceClass::methodNamed(member.operands[0].text))
        add(member);
    }
  }

  const Script& script_;
  std::unordered_set<const Statement*> reached_;
  std::vector<const Statement*> pending_;
};

class CommandChecker {
 public:
  CommandChecker(const Script& script, const CompileOptions& options, const vm::fsm::Model& model,
                 Diagnostics& out)
      : script_(script), options_(options), model_(model), out_(out) {}

  void check(const Expression& command, const Statement& statement) {
    const bool wholeIsFixed = command.kind == ExpressionKind::Text;
    if (!wholeIsFixed && (command.kind != ExpressionKind::Command ||
                          command.operands[0].kind != ExpressionKind::Text))
      return;
    std::string fixed(command.text);
    for (const Expression& piece : command.operands)
      fixed += piece.kind == ExpressionKind::Text ? piece.text : "$";
    checkCharacters(command, fixed, out_);

    const auto parts = splitNodeCommand(wholeIsFixed ? command.text : command.operands[0].text);
    if (wholeIsFixed && (!parts || trim(parts->command).empty())) {
      out_.error(command.span, "this needs a node and a command")
          .hint("the form is :NODE:COMMAND, as in :HV:OUTPUT ON");
    } else if (parts) {
      checkNode(parts->node, command, statement);
    }
  }

 private:
  void checkNode(std::string_view node, const Expression& command, const Statement& statement) {
    const auto& nodes = options_.nodes;
    if (const ConfiguredDevice* device = withoutClass(node)) {
      if (!reachable().has(statement)) return;
      Suggester suggester(device->className);
      for (const Statement& other : script_.main) {
        if (isDevice(other)) suggester.consider(other.operands[0].text);
      }
      out_.error(spanOfPart(command, node, out_.sources()), "{}",
                 vm::describeMissingClass(device->name, device->className))
          .hint(suggester.best().empty() ? "INCLUDE the file that defines it" : suggester.hint());
    } else if (nodes && std::find(nodes->begin(), nodes->end(), node) == nodes->end() &&
               !mayBeDevice(node, model_)) {
      if (!reachable().has(statement)) return;
      out_.error(spanOfPart(command, node, out_.sources()), "there is no node {}", node)
          .hint(unknownNodeHint(node, *nodes));
    }
  }

  // An operator's statement doesn't see the script's classes.
  [[nodiscard]] const ConfiguredDevice* withoutClass(std::string_view node) const {
    if (script_.form == Script::Form::Statement) return nullptr;
    for (const ConfiguredDevice& entry : options_.devices) {
      const auto isIt = [&entry](const Statement& one) { return defines(one, entry.className); };
      if (equalIgnoringCase(entry.name, node) &&
          std::none_of(script_.main.begin(), script_.main.end(), isIt))
        return &entry;
    }
    return nullptr;
  }

  const ReachableCode& reachable() {
    return reachable_ ? *reachable_ : reachable_.emplace(script_, options_, model_);
  }

  const Script& script_;
  const CompileOptions& options_;
  const vm::fsm::Model& model_;
  Diagnostics& out_;
  std::optional<ReachableCode> reachable_;  // most scripts never need it
};

}  // namespace

void checkCommands(Script& script, const vm::Builtins& builtins, const CompileOptions& options,
                   const vm::fsm::Model& model, Diagnostics& out) {
  CommandChecker checker(script, options, model, out);
  forEachStatement(script.main, [&](Statement& statement) {
    if (statement.kind == Statement::Kind::Command) checker.check(statement.operands[0], statement);
    forEachExpression(statement.operands, [&](Expression& call) {
      if (call.kind != ExpressionKind::BuiltinCall || !builtins[call.binding].takesCommand ||
          call.operands.empty())
        return;
      Expression& question = call.operands[0];
      if (question.kind == ExpressionKind::Fill) question.kind = ExpressionKind::Command;
      checker.check(question, statement);
    });
  });
}

}  // namespace tactus::compiler::seq
