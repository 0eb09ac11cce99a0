// Breakpoints, stepping, and looking at calls.
#include <fmt/core.h>

#include <algorithm>

#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"
#include "host/control/control.hpp"
#include "host/control/position.hpp"
#include "host/editing/workspace.hpp"
#include "host/host.hpp"
#include "vm/bytecode/bytecode.hpp"
#include "vm/sequence/sequencer.hpp"
#include "vm/tasks/core.hpp"
#include "vm/tasks/migration.hpp"
#include "vm/values/display.hpp"

namespace tactus::host {
namespace {

using Kind = OperatorCommand::Kind;
using Completes = OperatorCommand::Completes;

vm::Debugger& debuggerOf(const Invocation& invocation) { return invocation.sequencer().debugger(); }

std::string describe(const Workspace::Line& line) {
  return fmt::format("{}:{}  {}", line.file, line.number, abbreviate(trim(line.text)));
}

// [FILE:]LINE, or the first line of a function.
Workspace::Line breakableLine(Invocation& invocation, const std::string& written) {
  const std::size_t colon = written.rfind(':');
  const auto number = parseWhole(written.substr(colon + 1), 10);
  const std::string file = colon == std::string::npos ? "" : written.substr(0, colon);
  const vm::LineId wanted =
      number ? invocation.workspace()
                   .lineIn(file, static_cast<std::size_t>(std::min(*number, 1e15)))
                   .id
             : 0;
  vm::LineId found = 0;
  invocation.host().program().functions.forEach([&](const vm::Function& function) {
    if (function.origin != vm::Function::Origin::Script || (!number && function.name != written))
      return;
    for (const vm::Instruction& code : function.code) {
      if (found == 0 && code.op == vm::Op::Line && (code.n & vm::Stops) != 0 &&
          (!number || code.a == wanted))
        found = code.a;
    }
  });
  const auto line = invocation.workspace().lineWith(found);
  if (!line) {
    throw CommandError(ErrorCode::IllegalParameter,
                       number ? fmt::format("nothing runs on line {}", written)
                              : fmt::format("the script has no function {} with lines", written));
  }
  return *line;
}

void setBreakpoint(Invocation& invocation) {
  const auto where = invocation.optionalWord();
  invocation.expectEnd();
  if (where) debuggerOf(invocation).addBreakpoint(breakableLine(invocation, *where).id);
  for (const vm::LineId id : debuggerOf(invocation).breakpoints()) {
    if (const auto line = invocation.workspace().lineWith(id))
      invocation.tell("breakpoint at " + describe(*line));
  }
}

std::string variableOf(const std::string& written) {
  return written.substr(written.starts_with('$') ? 1 : 0);
}

void watch(Invocation& invocation) {
  const auto name = invocation.optionalWord();
  invocation.expectEnd();
  if (name) debuggerOf(invocation).watch(variableOf(*name));
  for (const std::string& watched : debuggerOf(invocation).watched())
    invocation.tell("watching " + watched);
}

void clear(Invocation& invocation) {
  vm::Debugger& debugger = debuggerOf(invocation);
  const auto which = invocation.optionalWord();
  invocation.expectEnd();
  if (!which) {
    for (const vm::LineId line : std::set(debugger.breakpoints())) debugger.removeBreakpoint(line);
    for (const std::string& name : debugger.watched()) debugger.unwatch(name);
  } else if (!debugger.unwatch(variableOf(*which)) &&
             !debugger.removeBreakpoint(breakableLine(invocation, *which).id)) {
    throw CommandError(ErrorCode::IllegalParameter,
                       fmt::format("there is no breakpoint at {}", *which));
  }
}

void step(Invocation& invocation, bool over) {
  invocation.workspace().reportTroubles();
  debuggerOf(invocation).step(over);
  invocation.control.awaitStop(invocation);
}

void backtrace(Invocation& invocation) {
  constexpr std::size_t mostFrames = 100;
  std::vector<std::string> lines;
  vm::Scheduler& scheduler = invocation.host().core().scheduler();
  for (vm::Task* task = debuggerOf(invocation).focus(); task != nullptr;
       task = scheduler.find(task->parent)) {
    for (std::size_t depth = task->frames.size(); depth-- > 0 && lines.size() < mostFrames;) {
      const vm::Frame& frame = task->frames[depth];
      std::vector<std::string> locals;
      for (std::size_t index = 0; index < frame.function->locals.size(); ++index) {
        const vm::Value value = vm::localOf(*task, frame, index);
        if (value.isUnset()) continue;
        locals.push_back(fmt::format(
            "{} = {}", frame.function->locals[index].name,
            value.isText() ? excerpt(value.text().view()) : abbreviate(vm::display(value))));
      }
      const Place place = placeOf(invocation.host(), *task, depth);
      const std::string line = fmt::format(
          "#{} {}({}) at {}", lines.size(),
          frame.function->kind == vm::Function::Kind::Statement ? "prompt" : frame.function->name,
          join(locals, ", "),
          place.line == 0 ? "the end" : fmt::format("{}:{}", place.file, place.line));
      lines.push_back(invocation.client.isPrompt ? line : escapeBars(line));
    }
  }
  invocation.client.answer(lines);
}

void listLines(Invocation& invocation) {
  constexpr std::size_t around = 5;
  const Workspace& workspace = invocation.workspace();
  const Place place = placeInFocus(invocation.host());
  const std::size_t next = nextLineIndex(invocation.host());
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
        debuggerOf(invocation).breakpoints().contains(line.id) ? '*' : ' ', line.file, line.number,
        invocation.client.isPrompt ? std::string(line.text) : escapeBars(line.text)));
  }
  invocation.client.answer(lines);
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
                      Kind::Action, [](Invocation& invocation) { step(invocation, false); }});
  commands.push_back({"NEXT", "Runs one line, with all that it calls.", Kind::Action,
                      [](Invocation& invocation) { step(invocation, true); }});
  commands.push_back({"BACKTRACE?", "The calls in progress, with their locals. BT is the same.",
                      Kind::Question, backtrace});
  addAlias(commands, "BT?");
  commands.push_back({"LIST?", "The lines around the position.", Kind::Question, listLines});
}

}  // namespace tactus::host
