#include <fmt/core.h>

#include "base/scpi/commands.hpp"
#include "base/text/strings.hpp"
#include "drivers/nodes/nodes.hpp"
#include "vm/builtins/binary_arguments.hpp"
#include "vm/builtins/builtins.hpp"
#include "vm/tasks/unwind.hpp"
#include "vm/tasks/withdrawals.hpp"
#include "vm/values/display.hpp"
#include "vm/values/reply_value.hpp"

namespace tactus::drivers {
namespace {

constexpr Nanoseconds defaultTimeout = second;
constexpr Nanoseconds defaultBlockTimeout = 10 * second;

Nodes::Routed route(const vm::Call& call, Nodes& nodes) {
  const auto line = vm::detail::fromArgument<std::string_view>(call, 0);
  if (call.arguments()[0].text().holdsNonFinite()) {
    throw ScriptError(fmt::format(
        "{} was not sent, because a command can't hold NaN or an infinite value", excerpt(line)));
  }
  const Nodes::Routed routed = nodes.route(line, call.core().part<vm::Devices>());
  // The clean-up that a full queue leads to must still get its commands in.
  if (const std::string why = routed.channel.whyFull();
      !why.empty() && !vm::isCleaningUp(call.task())) {
    throw ScriptError(fmt::format("nothing more can be sent to {}: {}", routed.node, why));
  }
  return routed;
}

// Whether the line holds nothing but questions. `VOLT 5;*OPC?` also writes.
bool onlyAsks(std::string_view line) {
  if (line.find(';') == std::string_view::npos) return line.find('?') != std::string_view::npos;
  return possibleQuestionsIn(line) >= splitCommands(line).size();
}

// Notes that the task writes to a node. False if it is being aborted, and is stopped instead.
bool mayWrite(const vm::Call& call, const Nodes::Routed& routed) {
  vm::Task& task = call.task();
  vm::Core& core = call.core();
  if (core.withdrawals().stops(task, routed.node, routed.command)) return false;
  task.hasCommanded = true;
  if (core.isWatchingWork())
    core.noteExchange(task, fmt::format("{}:{}", routed.node, routed.command));
  return true;
}

void sendCommand(const vm::Call& call, Nodes& nodes) {
  const Nodes::Routed routed = route(call, nodes);
  if (!mayWrite(call, routed)) return;
  routed.channel.submit({std::string(routed.message), {vm::authorOf(call.task()), call.task().id}});
  if (!routed.channel.isCongested() || vm::isCleaningUp(call.task())) return;
  routed.channel.whenUncongested(call.awaitRoom());
}

// `onReply` turns the answer into the builtin's value. If no answer comes, `onMissing` gets the
// error's message and hint, and either throws them or gives a fallback value.
template <typename OnReply, typename OnMissing>
vm::Later ask(const vm::Call& call, Nodes& nodes, Question question, OnReply onReply,
              OnMissing onMissing) {
  const Nodes::Routed routed = route(call, nodes);
  const bool writes = !onlyAsks(routed.command);
  if (writes && !mayWrite(call, routed)) return {};
  question.text = routed.message;
  question.author = vm::authorOf(call.task());
  const QuestionId id = newQuestionId();
  // The question stays alive in the waiting task's registers.
  question.onAnswer = [done =
                           call.suspend([&channel = routed.channel, id] { channel.abandon(id); }),
                       node = routed.node, command = routed.command, onReply, onMissing,
                       &core = call.core(), &task = call.task()](const Answer& answer) {
    done([&] {
      if (core.isWatchingWork() && answer.kind == Answer::Kind::Reply)
        core.noteExchange(task, fmt::format("{}:{} {}", node, command, answer.text));
      if (answer.kind == Answer::Kind::Reply) return onReply(answer);
      const bool missing = answer.kind == Answer::Kind::Missing;
      const std::string message =
          fmt::format("{} {} {}: {}", node, missing ? "didn't answer" : "was asked",
                      excerpt(command), answer.text);
      if (missing) return onMissing(message, answer.hint);
      throw ScriptError(message, answer.hint);
    });
  };
  call.task().wait.writes = writes;
  call.task().wait.endsBy = later(call.loop().clock().now(), question.timeout);
  routed.channel.ask(id, std::move(question));
  return {};
}

vm::Value raise(const std::string& message, const std::string& hint) {
  throw ScriptError(message, hint);
}

std::size_t fieldArgument(const vm::Call& call, vm::Value field) {
  const std::string_view text = field.isText() ? field.text().view() : "";
  const double number =
      text.starts_with('%') ? parseWhole(text.substr(1), 10).value_or(NAN) : field.number();
  if (!isWhole(number) || number < 0 || number > largestExactInteger)
    call.refuseArgument(1, "%0, %1, %2 and so on");
  return static_cast<std::size_t>(number);
}

vm::Later request(const vm::Call& call, Nodes& nodes, std::size_t field, Nanoseconds timeout,
                  vm::Value fallback) {
  vm::Core& core = call.core();
  const auto onReply = [&core, field](const Answer& reply) {
    if (field == 0 || reply.isField) return vm::replyValue(core.heap(), reply.text);
    const auto fields = splitFields(reply.text);
    return vm::replyValue(core.heap(), field <= fields.size() ? fields[field - 1] : "");
  };
  const auto onMissing = [&core, fallback, span = call.span()](const std::string& message,
                                                               const std::string& hint) {
    core.reporter().report(
        {Severity::Warning, core.program().sources.place(span),
         fmt::format("{}; using the default, {}", message, vm::describe(fallback)), hint});
    return fallback;
  };
  return ask(call, nodes, {.timeout = timeout, .field = field}, onReply, onMissing);
}

}  // namespace

void addInstrumentBuiltins(vm::Builtins& builtins, Nodes& nodes) {
  using Timeout = std::optional<vm::Duration>;
  builtins.beginTopic(vm::Builtins::statements);
  builtins.add(":(command)", "", [&nodes](vm::Call& call, vm::Value) { sendCommand(call, nodes); });

  builtins.beginTopic("Instruments");
  builtins
      .add("QUERY(question [, timeout])",
           "Asks a node, and gives its reply. No reply within the timeout, by default 1 s, is an "
           "error.",
           [&nodes](vm::Call& call, vm::Value, Timeout timeout) {
             return ask(
                 call, nodes, {.timeout = timeout ? timeout->nanoseconds : defaultTimeout},
                 [&heap = call.heap()](const Answer& reply) {
                   return vm::replyValue(heap, reply.text);
                 },
                 raise);
           })
      .asksNode();
  builtins
      .add("REQUEST(question [, field [, timeout [, default]]])",
           "Asks a node, and gives field `%n` of its reply, or with `%0` all of it. Without a "
           "reply it warns and gives the default. "
           "Left out, they are `%0`, 1 s and 0.",
           [&nodes](vm::Call& call, vm::Value, std::optional<vm::Value> field, Timeout timeout,
                    std::optional<vm::Value> fallback) {
             return request(call, nodes, field ? fieldArgument(call, *field) : 0,
                            timeout ? timeout->nanoseconds : defaultTimeout,
                            fallback.value_or(vm::Value(0.0)));
           })
      .asksNode();
  builtins
      .add("QUERY_BLOCK(question [, type [, timeout]])",
           "Asks for an IEEE 488.2 block, and gives its bytes, or its values of a type that `PACK` "
           "knows. The timeout is 10 s "
           "unless given, and may stand in place of the type.",
           [&nodes](vm::Call& call, vm::Value, std::optional<vm::Value> type, Timeout timeout) {
             if (type && type->isNumber() && !timeout) {
               timeout = vm::detail::fromArgument<vm::Duration>(call, 1);
               type.reset();
             }
             return ask(
                 call, nodes,
                 {.timeout = timeout ? timeout->nanoseconds : defaultBlockTimeout,
                  .wantsBlock = true},
                 [&heap = call.heap(), as = type ? vm::binaryTypeArgument(call, 1) : BinaryType()](
                     const Answer& block) { return vm::unpack(heap, block.text, as); },
                 raise);
           })
      .asksNode();
}

}  // namespace tactus::drivers
