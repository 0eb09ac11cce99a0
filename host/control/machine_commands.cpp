// Commanding and questioning state machines.
#include <fmt/core.h>

#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"
#include "host/control/control.hpp"
#include "host/control/state_tree.hpp"
#include "vm/fsm/explain.hpp"

namespace tactus {
namespace {

using Kind = OperatorCommand::Kind;
using Completes = OperatorCommand::Completes;

fsm::Object& objectOf(Order& order) {
  fsm::Object& object = order.runtime().engine().population().named(order.word());
  order.expectEnd();
  return object;
}

void showTree(Order& order) {
  std::optional<std::string> root = order.optionalWord();
  std::optional<std::string> depth = order.optionalWord();
  order.expectEnd();
  if (root && !depth && parseWhole(*root, 10)) root.swap(depth);
  const auto levels = depth ? parseWhole(*depth, 10) : 1e9;
  if (!levels)
    throw CommandError(ErrorCode::IllegalParameter, fmt::format("{} is no depth", excerpt(*depth)));
  order.client.answer(stateTree(order.runtime().engine(), root.value_or(""),
                                static_cast<std::size_t>(std::min(*levels, 1e9)),
                                order.client.wantsColour));
}

}  // namespace

void addMachineCommands(OperatorCommands& commands) {
  commands.push_back({"SEND object action [parameters]",
                      "Commands a state machine; parameters are a map, as in {VOLTS: 50}.",
                      Kind::Action, [](Order& order) { order.callBuiltin("SEND", 2); },
                      Completes::ObjectAndAction});
  commands.push_back(
      {"STATE? object", "Its state.", Kind::Question,
       [](Order& order) {
         order.client.answer(
             {order.runtime().engine().model().symbols[objectOf(order).state->name]});
       },
       Completes::Object});
  commands.push_back({"ACTIONS? object", "The actions that its state allows.", Kind::Question,
                      [](Order& order) {
                        std::vector<std::string> names;
                        for (const fsm::Action& action : objectOf(order).state->actions)
                          names.push_back(order.runtime().engine().model().symbols[action.name]);
                        order.client.answer(names);
                      },
                      Completes::Object});
  commands.push_back(
      {"WHY? object", "What moved it to its state, when, and because of which child.",
       Kind::Question,
       [](Order& order) {
         const std::string text = explainState(order.runtime().engine(),
                                               order.host().program().sources, objectOf(order));
         const auto lines = split(text, "\n");
         order.client.answer({lines.begin(), lines.end()});
       },
       Completes::Object});
  commands.push_back({"TREE? [object] [depth]", "The objects and their states.", Kind::Question,
                      showTree, Completes::Object});
  commands.push_back({"TAKE node", "Reserves a node for the operators.", Kind::Action,
                      [](Order& order) { order.callBuiltin("TAKE", 1); }, Completes::Object});
  commands.push_back({"RELEASE node", "Undoes TAKE.", Kind::Action,
                      [](Order& order) { order.callBuiltin("RELEASE", 1); }, Completes::Object});
  commands.push_back({"SETMODE node mode", "Makes a node included, excluded, manual or ignored.",
                      Kind::Action, [](Order& order) { order.callBuiltin("SETMODE", 2); },
                      Completes::Object});
}

}  // namespace tactus
