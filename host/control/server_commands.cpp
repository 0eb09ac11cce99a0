// What every SCPI instrument answers, and help.
#include <fmt/core.h>

#include "host/config/server_settings.hpp"
#include "host/control/assistance.hpp"
#include "host/control/control.hpp"
#include "host/control/output_router.hpp"
#include "host/editing/workspace.hpp"
#include "host/host.hpp"

namespace tactus::host {

void addServerCommands(OperatorCommands& commands) {
  using Kind = OperatorCommand::Kind;
  commands.push_back(
      {"*IDN?", "Maker, module name, serial number and version.", Kind::Question,
       [](Invocation& invocation) {
         invocation.client.answer({fmt::format(
             "Tactus,{},0,{}", invocation.host().serverSettings().moduleName, TACTUS_VERSION)});
       }});
  commands.push_back({"*OPC?", "1, when the commands before it have been taken in.", Kind::Question,
                      [](Invocation& invocation) { invocation.client.answer({"1"}); }});
  commands.push_back({"SYST:ERR?",
                      "The oldest entry of the error queue. It is short for SYSTem:ERRor[:NEXT]?.",
                      Kind::Question, [](Invocation& invocation) {
                        invocation.workspace().reportTroubles();
                        invocation.client.answer({invocation.control.router().errors.take()});
                      }});
  addAlias(commands, "SYST:ERR:NEXT?");
  commands.push_back({"*CLS", "Empties the error queue.", Kind::Action,
                      [](Invocation& invocation) { invocation.control.router().errors.clear(); }});
  commands.push_back({"HELP? [topic]", "The commands, or one command, statement or builtin.",
                      Kind::Question,
                      [](Invocation& invocation) {
                        invocation.client.answer(helpOn(invocation.control, invocation.rest()));
                      },
                      OperatorCommand::Completes::Topic});
}

}  // namespace tactus::host
