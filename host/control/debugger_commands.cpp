// Breakpoints, stepping, and looking at calls.
#include <fmt/core.h>

#include <algorithm>

#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"
#include "host/control/control.hpp"
#include "host/control/position.hpp"
#include "vm/sequence/sequencer.hpp"
#include "vm/tasks/migration.hpp"
#include "vm/values/display.hpp"

namespace tactus {
namespace {

using Kind = OperatorCommand::Kind;
using Completes = OperatorCommand::Completes;

Debugger& debuggerOf(const Order& order) { return order.runtime().sequencer().debugger(); }

std::string describe(const Workspace::Line& line) {
  return fmt::format("{}:{}  {}", line.file, line.number, abbreviate(trim(line.text)));
}

// [FILE:]LINE, or the first line of a function.
Workspace::Line breakableLine(Order& order, const std::string& written) {
  const std::size_t colon = written.rfind(':');
  const auto number = parseWhole(written.substr(colon + 1), 10);
  const std::string file = colon == std::string::npos ? "" : written.substr(0, colon);
  const LineId wanted =
      number ? order.workspace().lineIn(file, static_cast<std::size_t>(std::min(*number, 1e15))).id
             : 0;
  LineId found = 0;
  order.host().program().functions.forEach([&](const Function& function) {
    if (function.origin != Function::Origin::Script || (!number && function.name != written))
      return;
    for (const Instruction& code : function.code) {
      if (found == 0 && code.op == Op::Line && (code.n & Stops) != 0 &&
          (!number || code.a == wanted))
        found = code.a;
    }
  });
  const auto line = order.workspace().lineWith(found);
  if (!line) {
    throw CommandError(ErrorCode::IllegalParameter,
                       number ? fmt::format("nothing runs on line {}", written)
                              : fmt::format("the script has no function {} with lines", written));
  }
  return *line;
}

void setBreakpoint(Order& order) {
  const auto where = order.optionalWord();
  order.expectEnd();
  if (where) debuggerOf(order).addBreakpoint(breakableLine(order, *where).id);
  for (const LineId id : debuggerOf(order).breakpoints()) {
    if (const auto line = order.workspace().lineWith(id))
      order.tell("breakpoint at " + describe(*line));
  }
}

std::string variableOf(const std::string& written) {
  return written.substr(written.starts_with('$') ? 1 : 0);
}

void watch(Order& order) {
  const auto name = order.optionalWord();
  order.expectEnd();
  if (name) debuggerOf(order).watch(variableOf(*name));
  for (const std::string& watched : debuggerOf(order).watched()) order.tell("watching " + watched);
}

void clear(Order& order) {
  Debugger& debugger = debuggerOf(order);
  const auto which = order.optionalWord();
  order.expectEnd();
  if (!which) {
    for (const LineId line : std::set(debugger.breakpoints())) debugger.removeBreakpoint(line);
    for (const std::string& name : debugger.watched()) debugger.unwatch(name);
  } else if (!debugger.unwatch(variableOf(*which)) &&
             !debugger.removeBreakpoint(breakableLine(order, *which).id)) {
    throw CommandError(ErrorCode::IllegalParameter,
                       fmt::format("there is no breakpoint at {}", *which));
  }
}

void step(Order& order, bool over) {
  order.workspace().reportTroubles();
  debuggerOf(order).step(over);
  order.control.awaitStop(order);
}

void backtrace(Order& order) {
  constexpr std::size_t mostFrames = 100;
  std::vector<std::string> lines;
  Scheduler& scheduler = order.runtime().scheduler();
  for (Task* task = debuggerOf(order).focus(); task != nullptr;
       task = scheduler.find(task->parent)) {
    for (std::size_t depth = task->frames.size(); depth-- > 0 && lines.size() < mostFrames;) {
      const Frame& frame = task->frames[depth];
      std::vector<std::string> locals;
      for (std::size_t index = 0; index < frame.function->locals.size(); ++index) {
        const Value value = localOf(*task, frame, index);
        if (value.isUnset()) continue;
        locals.push_back(fmt::format(
            "{} = {}", frame.function->locals[index].name,
            value.isText() ? excerpt(value.text().view()) : abbreviate(display(value))));
      }
      const Place place = placeOf(order.host(), *task, depth);
      const std::string line = fmt::format(
          "#{} {}({}) at {}", lines.size(),
          frame.function->kind == Function::Kind::Statement ? "prompt" : frame.function->name,
          join(locals, ", "),
          place.line == 0 ? "the end" : fmt::format("{}:{}", place.file, place.line));
      lines.push_back(order.client.isPrompt ? line : escapeBars(line));
    }
  }
  order.client.answer(lines);
}

void list(Order& order) {
  constexpr std::size_t around = 5;
  const Workspace& workspace = order.workspace();
  const Place place = placeInFocus(order.host());
  const std::size_t next = nextLineIndex(order.host());
  std::size_t centre = next;
  if (place.line > 0 && !place.file.starts_with('<')) {
    centre = workspace.indexOf(workspace.lineIn(place.file, place.line).id).value_or(next);
  }
  std::vector<std::string> lines;
  for (std::size_t index = centre - std::min(centre, around);
       index <= centre + around && index < workspace.lineCount(); ++index) {
    const Workspace::Line line = workspace.line(index);
    lines.push_back(fmt::format(
        "{}{} {}:{:<4} {}", index == centre ? '>' : ' ',
        debuggerOf(order).breakpoints().contains(line.id) ? '*' : ' ', line.file, line.number,
        order.client.isPrompt ? std::string(line.text) : escapeBars(line.text)));
  }
  order.client.answer(lines);
}

}  // namespace

void addDebuggerCommands(OperatorCommands& commands) {
  commands.push_back(
      {"BREAK [place]",
       "Sets a breakpoint at [FILE:]LINE, counting from 1, or in a function; lists them all.",
       Kind::Action, setBreakpoint});
  commands.push_back({"WATCH [variable]", "Stops when the variable has changed.", Kind::Action,
                      watch, Completes::Variable});
  commands.push_back({"CLEAR [place or variable]", "Removes a breakpoint or a watch, or all.",
                      Kind::Action, clear, Completes::Variable});
  commands.push_back({"STEP", "Runs one line, and stops inside a function that it calls.",
                      Kind::Action, [](Order& order) { step(order, false); }});
  commands.push_back({"NEXT", "Runs one line, with all that it calls.", Kind::Action,
                      [](Order& order) { step(order, true); }});
  commands.push_back({"BACKTRACE?", "The calls in progress, with their locals. BT is the same.",
                      Kind::Question, backtrace});
  addAlias(commands, "BT?");
  commands.push_back({"LIST?", "The lines around the position.", Kind::Question, list});
}

}  // namespace tactus
