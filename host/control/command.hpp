// The operators' commands. Each is declared once, and the wire, the prompt, help and completion
// all read that.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "host/control/client.hpp"
#include "host/control/error_queue.hpp"

namespace tactus::vm {
class Sequencer;
}
namespace tactus::vm::fsm {
class Engine;
}

namespace tactus::host {

class Control;
class Host;
class Workspace;

// One use of a command. The methods that read its arguments throw CommandError.
class Invocation {
 public:
  Invocation(Control& owner, Client& giver, std::string_view usage, std::string_view arguments)
      : control(owner), client(giver), usage_(usage), rest_(arguments) {}

  [[nodiscard]] Host& host() const;
  [[nodiscard]] vm::Sequencer& sequencer() const;
  [[nodiscard]] vm::fsm::Engine& engine() const;
  [[nodiscard]] Workspace& workspace() const;

  // Words end at a blank or a comma, or stand in quotes.
  std::string word();
  std::optional<std::string> optionalWord();
  // All that is left, as it is, or without the quotes around it.
  std::string_view rest();
  std::string text();
  void expectEnd() const;

  // Carries the command out by calling a builtin, so that an operator meets the same checks as a
  // script. The first `words` arguments are passed as texts, and the rest as an expression.
  void callBuiltin(std::string_view name, std::size_t words);
  // Shows a line at a prompt. A client on the wire gets nothing.
  void tell(const std::string& line) const;

  Control& control;
  Client& client;
  bool finishesLater = false;  // someone else will call Client::done

 private:
  [[noreturn]] void refuseMissing() const;

  std::string_view usage_;
  std::string_view rest_;
};

struct OperatorCommand {
  enum class Kind : std::uint8_t {
    Action,
    Edit,      // of a line; it is compiled together with those that follow at once
    Question,  // its name ends in ?, which a prompt may leave out
    Unlogged,  // an action that the operators' log leaves out
  };
  enum class Completes : std::uint8_t { Nothing, Object, ObjectAndAction, Variable, Topic };

  [[nodiscard]] std::string_view name() const { return usage.substr(0, usage.find(' ')); }

  std::string_view usage;
  std::string_view help;  // empty for another name of the one before
  Kind kind;
  std::function<void(Invocation&)> run;
  Completes completes = Completes::Nothing;
};

using OperatorCommands = std::vector<OperatorCommand>;

// Each of these is in a file of its name.
void addSequenceCommands(OperatorCommands& commands);
void addEditCommands(OperatorCommands& commands);
void addMachineCommands(OperatorCommands& commands);
void addDataCommands(OperatorCommands& commands);
void addDebuggerCommands(OperatorCommands& commands);
void addServerCommands(OperatorCommands& commands);

inline void addAlias(OperatorCommands& commands, std::string_view name) {
  OperatorCommand alias = commands.back();
  alias.usage = name;
  alias.help = {};
  commands.push_back(std::move(alias));
}

// Puts a part of an answer in quotes if it holds a | that a client would take for a separator:
// one that isn't in a string or behind a backslash.
std::string escapeBars(std::string_view text);

}  // namespace tactus::host
