// Commanding and questioning state machines.
#include <fmt/core.h>

#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"
#include "host/control/control.hpp"
#include "host/control/state_tree.hpp"
#include "host/host.hpp"
#include "vm/fsm/engine.hpp"
#include "vm/fsm/explain.hpp"

namespace tactus::host {
namespace {

using Kind = OperatorCommand::Kind;
using Completes = OperatorCommand::Completes;

vm::fsm::Object& objectOf(Invocation& invocation) {
  vm::fsm::Object& object = invocation.engine().population().named(invocation.word());
  invocation.expectEnd();
  return object;
}

void showTree(Invocation& invocation) {
  std::optional<std::string> root = invocation.optionalWord();
  std::optional<std::string> depth = invocation.optionalWord();
  invocation.expectEnd();
  if (root && !depth && parseWhole(*root, 10)) root.swap(depth);
  const auto levels = depth ? parseWhole(*depth, 10) : 1e9;
  if (!levels)
    throw CommandError(ErrorCode::IllegalParameter, fmt::format("{} is no depth", excerpt(*depth)));
  invocation.client.answer(stateTree(invocation.engine(), root.value_or(""),
                                     static_cast<std::size_t>(std::min(*levels, 1e9)),
                                     invocation.client.wantsColour));
}

}  // namespace

void addMachineCommands(OperatorCommands& commands) {
  commands.push_back({"SEND object action [parameters]",
                      "Commands a state machine; parameters are a map, as in {VOLTS: 50}.",
                      Kind::Action,
                      [](Invocation& invocation) { invocation.callBuiltin("SEND", 2); },
                      Completes::ObjectAndAction});
  commands.push_back(
      {"STATE? object", "Its state.", Kind::Question,
       [](Invocation& invocation) {
         invocation.client.answer(
             {invocation.engine().model().symbols[objectOf(invocation).state->name]});
       },
       Completes::Object});
  commands.push_back({"ACTIONS? object", "The actions that its state allows.", Kind::Question,
                      [](Invocation& invocation) {
                        std::vector<std::string> names;
                        for (const vm::fsm::Action& action : objectOf(invocation).state->actions)
                          names.push_back(invocation.engine().model().symbols[action.name]);
                        invocation.client.answer(names);
                      },
                      Completes::Object});
  commands.push_back({"WHY? object",
                      "What moved it to its state, when, and because of which child.",
                      Kind::Question,
                      [](Invocation& invocation) {
                        const std::string text = vm::fsm::explainState(
                            invocation.engine(), invocation.host().sources(), objectOf(invocation));
                        const auto lines = split(text, "\n");
                        invocation.client.answer({lines.begin(), lines.end()});
                      },
                      Completes::Object});
  commands.push_back({"TREE? [object] [depth]", "The objects and their states.", Kind::Question,
                      showTree, Completes::Object});
  commands.push_back({"TAKE node", "Reserves a node for the operators.", Kind::Action,
                      [](Invocation& invocation) { invocation.callBuiltin("TAKE", 1); },
                      Completes::Object});
  commands.push_back({"RELEASE node", "Undoes TAKE.", Kind::Action,
                      [](Invocation& invocation) { invocation.callBuiltin("RELEASE", 1); },
                      Completes::Object});
  commands.push_back(
      {"SETMODE node mode", "Makes a node included, excluded, manual or ignored.", Kind::Action,
       [](Invocation& invocation) { invocation.callBuiltin("SETMODE", 2); }, Completes::Object});
}

}  // namespace tactus::host
