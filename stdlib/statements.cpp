#include <memory>

#include "stdlib/topics.hpp"
#include "vm/tasks/unwind.hpp"
#include "vm/values/display.hpp"

namespace tactus::stdlib {

void addStatements(vm::Builtins& builtins, Output& output) {
  builtins.beginTopic(vm::Builtins::statements);

  builtins.add("PRINT(values...)", "", [&output](vm::Call& call, vm::Rest values) {
    vm::Display line;
    for (const vm::Value& value : values) {
      if (&value != values.data()) line.text += ' ';
      line.append(value);
    }
    output.write(line.text += '\n');
    // A stalled reader must not keep a FINALLY block from its next command.
    if (!output.backlogged() || vm::isCleaningUp(call.task())) return;
    auto hold = std::make_shared<vm::EventLoop::TimeHold>(call.loop());
    hold->set(true);
    output.whenDrained([proceed = call.awaitRoom(), hold] { proceed(); });
  });

  builtins.add("SLEEP(duration)", "", [](vm::Call& call, vm::Duration duration) {
    call.scheduler().suspend(call.task(), {vm::Wait::Kind::Sleep,
                                           later(call.loop().clock().now(), duration.nanoseconds)});
  });

  // An expression at the prompt. A call there may give no value.
  builtins.add("SHOW(values...)", "", [&output](vm::Rest values) {
    if (!values[0].isUnset()) output.write(vm::display(values[0]) + '\n');
  });

  // Stands for a line of a live sequence that has an error.
  builtins.add("SKIP(problem)", "", [](vm::Call& call, std::string_view problem) {
    call.reporter().report({Severity::Note, call.place(), "skipped: " + std::string(problem)});
  });

  builtins.add("FAIL(reason)", "", [](vm::Value reason) {
    // `FAIL $err` passes a caught error on.
    const vm::Value message = reason.isMap() ? reason.map().get("message") : vm::Value();
    throw ScriptError(vm::display(message.isUnset() ? reason : message));
  });

  builtins.beginTopic("Messages");
  const auto saying = [](Severity severity) {
    return [severity](vm::Call& call, vm::Value text) {
      call.reporter().report({.severity = severity, .message = vm::display(text)});
    };
  };
  builtins.add("NOTE(text)",
               "Writes a message to standard error, to attached prompts and to the stored log.",
               saying(Severity::Note));
  builtins.add("WARN(text)", "The same, as a warning.", saying(Severity::Warning));
}

}  // namespace tactus::stdlib
