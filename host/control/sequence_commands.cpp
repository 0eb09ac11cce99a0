// Running the sequence, and looking at it.
#include <fmt/core.h>

#include <algorithm>

#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"
#include "drivers/nodes/nodes.hpp"
#include "host/control/control.hpp"
#include "host/control/position.hpp"
#include "host/editing/globals.hpp"
#include "host/editing/workspace.hpp"
#include "host/host.hpp"
#include "vm/sequence/sequencer.hpp"
#include "vm/values/display.hpp"
#include "vm/values/objects.hpp"

namespace tactus::host {
namespace {

using Kind = OperatorCommand::Kind;

void resume(Invocation& invocation) {
  invocation.workspace().reportTroubles();
  invocation.sequencer().resume();
}

// The wire has n2EDM's six decimals.
std::string shown(vm::Value value, bool exactly) {
  if (value.isNumber()) return exactly ? vm::display(value) : fmt::format("{:f}", value.number());
  if (exactly)
    return abbreviate(value.isText() ? quote(value.text().view()) : vm::display(value), 200);
  const std::string text = replaceAll(replaceAll(vm::display(value), "\n", "\\n"), "\r", "\\r");
  // A quote that isn't closed would hide the bars that follow.
  const bool isOpen = escapeBars(text + "|") == text + "|";
  return isOpen ? '"' + replaceAll(text, "\"", "\\\"") + '"' : escapeBars(text);
}

void showVariables(Invocation& invocation) {
  std::map<std::string_view, vm::Value> sorted;
  for (const auto& [name, value] : invocation.host().globals()) sorted[name] = value;
  std::vector<std::string> parts = {
      fmt::format("LINE_EXECUTED_NEXT={}", nextLineIndex(invocation.host()))};
  for (const auto& [name, value] : sorted)
    parts.push_back(fmt::format("{}={}", name, shown(value, invocation.client.isPrompt)));
  invocation.client.answer(parts);
}

void showLines(Invocation& invocation) {
  std::vector<std::string> parts = {
      fmt::format("LINE_EXECUTED_NEXT:{}", nextLineIndex(invocation.host()))};
  for (std::size_t index = 0, count = invocation.workspace().lineCount(); index < count; ++index) {
    const std::string_view text = invocation.workspace().line(index).text;
    parts.push_back(fmt::format("{}:{}", index,
                                invocation.client.isPrompt ? std::string(text) : escapeBars(text)));
  }
  invocation.client.answer(parts);
}

void showStatus(Invocation& invocation) {
  std::vector<std::string> parts = describeStatus(invocation.host());
  if (!invocation.control.progress().empty()) parts.push_back(invocation.control.progress());
  if (!invocation.client.isPrompt)
    std::transform(parts.begin(), parts.end(), parts.begin(), escapeBars);
  invocation.client.answer(parts);
}

void result(Invocation& invocation) {
  const std::string number = invocation.word();
  drivers::Bridge* bridge = invocation.host().nodes().bridge();
  const auto id = parseWhole(number, 10);
  if (!id || bridge == nullptr ||
      !bridge->result(static_cast<std::uint64_t>(*id), std::string(invocation.rest()))) {
    throw CommandError(ErrorCode::IllegalParameter,
                       fmt::format("no request {} is waiting for a result", abbreviate(number)),
                       "it may have timed out");
  }
}

void runStatement(Invocation& invocation, const std::string& text, Statements::Manner manner) {
  invocation.control.statements().run(invocation.client, text, manner);
  invocation.finishesLater = true;
}

}  // namespace

void addSequenceCommands(OperatorCommands& commands) {
  commands.push_back(
      {"PAUSE", "Stops the sequence before its next line. Hooks, devices and state machines go on.",
       Kind::Action, [](Invocation& invocation) {
         invocation.sequencer().pause();
         invocation.control.stopped();
       }});
  commands.push_back({"RESUME", "Lets the sequence go on.", Kind::Action, resume});
  commands.push_back({"CONTINUE", "As RESUME, but a prompt waits until the sequence stops again.",
                      Kind::Action, [](Invocation& invocation) {
                        invocation.control.awaitStop(invocation);
                        const vm::Task* focus = invocation.sequencer().debugger().focus();
                        if (focus == nullptr || focus->role != vm::Task::Role::Operator)
                          return resume(invocation);
                        // The prompt's own statement goes on, and a sequence that is paused stays
                        // so.
                        invocation.sequencer().debugger().releaseAll();
                        invocation.sequencer().reconsider();
                      }});
  commands.push_back(
      {"RESTART",
       "Cancels the sequence and all requests, and runs it from the top. Variables stay.",
       Kind::Action, [](Invocation& invocation) {
         invocation.workspace().reportTroubles();
         invocation.control.statements().cancelRequests();
         invocation.sequencer().restart();
       }});
  commands.push_back({"ABORT",
                      "Cancels the sequence, whose FINALLY blocks run, and pauses at its end.",
                      Kind::Action, [](Invocation& invocation) {
                        invocation.control.statements().cancelRequests();
                        invocation.sequencer().abort();
                      }});
  commands.push_back({"STATUS?",
                      "Whether the sequence runs, where it is, why it waits, and how much is left.",
                      Kind::Question, showStatus});
  commands.push_back({"SHOWVARIABLES?",
                      "The next line's number, and the global variables, sorted by name.",
                      Kind::Question, showVariables});
  commands.push_back({"SHOWLINES?", "The next line's number, and all lines, counting from 0.",
                      Kind::Question, showLines});
  commands.push_back({"SET name = value",
                      "Sets a variable. The sequence waits until the value is there.", Kind::Action,
                      [](Invocation& invocation) {
                        runStatement(invocation, "SET " + std::string(invocation.rest()),
                                     {.blocksSequence = true});
                      },
                      OperatorCommand::Completes::Variable});
  commands.push_back(
      {"EXECUTE statement", "Runs a statement beside the sequence.", Kind::Action,
       [](Invocation& invocation) { runStatement(invocation, invocation.text(), {}); }});
  commands.push_back({"EVALUATE? expression", "The value of an expression, as PRINT shows it.",
                      Kind::Action, [](Invocation& invocation) {
                        runStatement(invocation, std::string(invocation.rest()), {.answers = true});
                      }});
  commands.push_back(
      {"RESULT number, value", "A COM handler's answer to a request.", Kind::Unlogged, result});
  commands.push_back(
      {"DISARM", "Disarms the hooks and interlocks that operators' statements have armed.",
       Kind::Action, [](Invocation& invocation) { invocation.host().disarmOperatorsHooks(); }});
}

}  // namespace tactus::host
