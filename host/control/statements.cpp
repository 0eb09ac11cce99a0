#include "host/control/statements.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/text/strings.hpp"
#include "host/control/command.hpp"
#include "host/control/output_router.hpp"
#include "host/editing/workspace.hpp"
#include "host/host.hpp"
#include "vm/bytecode/bytecode.hpp"
#include "vm/sequence/sequencer.hpp"
#include "vm/tasks/core.hpp"
#include "vm/tasks/unwind.hpp"
#include "vm/tasks/withdrawals.hpp"

namespace tactus::host {
namespace {

constexpr std::size_t mostRunning = 10'000;

struct ToClient final : Reporter {
  ToClient(OutputRouter& all, Client& one) : router(all), client(one) {}
  void report(Diagnostic diagnostic) override {
    router.reportTo(&client, ErrorCode::Syntax, diagnostic);
  }

  OutputRouter& router;
  Client& client;
};

// Whether the task is held before a line. Its wait doesn't tell, because a held task is sometimes
// woken only to wait again.
bool standsStill(const vm::Sequencer& sequencer, const vm::Task* task) {
  return task != nullptr && task->frames.back().next->op == vm::Op::Line &&
         (task->stopped || sequencer.isPaused());
}

}  // namespace

void Statements::run(Client& client, const std::string& text, Manner manner) {
  if (running_.size() >= mostRunning) {
    throw CommandError(ErrorCode::Execution,
                       fmt::format("the limit of {} statements is running", mostRunning));
  }
  vm::Core& core = host_.core();
  Borrowed locals;
  std::vector<vm::Value> values;
  if (vm::Task* focus = host_.sequencer().debugger().focus();
      client.isPrompt && standsStill(host_.sequencer(), focus)) {
    const vm::Frame& frame = focus->frames.back();
    locals = {focus->id, focus->frames.size()};
    for (std::size_t index = 0; index < frame.function->locals.size(); ++index) {
      if (vm::localOf(*focus, frame, index).isUnset()) continue;
      locals.names.push_back(frame.function->locals[index].name);
      locals.bits.push_back(values.emplace_back(vm::localOf(*focus, frame, index)).bits());
    }
  }
  ToClient reporter(router_, client);
  const auto code = host_.workspace().compileStatement(client.isPrompt ? "<prompt>" : "<command>",
                                                       text, locals.names, reporter);
  if (!code) {
    onDone_(client.id, false);
    return;
  }

  manner.answers = manner.answers || (manner.answersQuestion && code->isQuestion);
  Running& running = running_.emplace_back(Running{*code, manner, client.id});
  running.owesDone = client.isPrompt || manner.answers;
  running.locals = std::move(locals);
  vm::Task& task =
      core.scheduler().start(host_.program().functions[code->function], vm::Task::Role::Operator,
                             [this, &running](const vm::Task& over) { ended(running, over); });
  task.client = client.id;
  task.author = {static_cast<std::uint32_t>(task.id), vm::Author::Kind::Statement};
  std::copy(values.begin(), values.end(), task.registers.begin());
  running.task = task.id;
  core.scheduler().promote(task.id);
  if (manner.answers) router_.capture(client.id, &running.output);
  if (manner.blocksSequence) host_.sequencer().countRequest(1);
  if (!running.owesDone) onDone_(client.id, true);
}

void Statements::giveBack(const Running& running, const vm::Task& ended) {
  const Borrowed& borrowed = running.locals;
  vm::Task* owner = host_.core().scheduler().find(borrowed.task);
  if (!standsStill(host_.sequencer(), owner) || owner->frames.size() != borrowed.depth) return;
  const vm::Function& statement = host_.program().functions[running.code.function];
  const vm::Frame& frame = owner->frames.back();
  for (std::size_t index = 0; index < borrowed.names.size(); ++index) {
    if (statement.locals[index].shared) continue;
    const vm::Value value = ended.registers[index];
    for (std::size_t own = 0;
         value.bits() != borrowed.bits[index] && own < frame.function->locals.size(); ++own) {
      if (frame.function->locals[own].name == borrowed.names[index])
        vm::localOf(*owner, frame, own) = value;
    }
  }
}

void Statements::ended(Running& running, const vm::Task& task) {
  Client* client = router_.find(running.client);
  if (task.failed()) {
    host_.core().withdrawals().failed(task.author);
    router_.reportTo(client, ErrorCode::Execution, vm::toDiagnostic(*task.fault, host_.sources()));
  } else if (task.fault && client != nullptr && client->isPrompt) {
    client->show({.severity = Severity::Note, .message = "the statement was stopped"});
  }
  if (!task.fault) giveBack(running, task);
  if (running.manner.answers) router_.capture(running.client, nullptr);
  if (running.manner.answers && client != nullptr && !task.fault) {
    std::vector<std::string> lines;
    for (const std::string_view line : split(running.output, "\n")) lines.emplace_back(line);
    lines.pop_back();
    client->answer(lines);
  }
  if (running.manner.blocksSequence) host_.sequencer().countRequest(-1);
  host_.workspace().discard(running.code);
  if (running.owesDone) onDone_(running.client, !task.fault);
  if (running.wasStopped) onEndAfterStop();
  running_.remove_if([&running](const Running& one) { return &one == &running; });
}

void Statements::cancel(const Running& running) {
  vm::Core& core = host_.core();
  core.withdrawals().aborted(core.scheduler().find(running.task)->author,
                             "the statement was stopped");
  core.scheduler().cancel(running.task);
}

bool Statements::cancelAllOf(std::uint64_t client) {
  bool any = false;
  for (const Running& running : running_) {
    if (running.client != client) continue;
    cancel(running);
    any = true;
  }
  return any;
}

bool Statements::letGo(std::uint64_t client) {
  return std::any_of(running_.begin(), running_.end(), [client](Running& running) {
    return running.client == client && std::exchange(running.owesDone, false);
  });
}

void Statements::cancelRequests() {
  for (const Running& running : running_) {
    if (running.manner.blocksSequence) cancel(running);
  }
}

void Statements::releaseStopped() {
  const vm::Task* focus = host_.sequencer().debugger().focus();
  for (Running& running : running_) {
    const Client* client = router_.find(running.client);
    if (focus == nullptr || focus->client != running.client || client == nullptr ||
        !client->isPrompt)
      continue;
    running.wasStopped = true;
    if (std::exchange(running.owesDone, false)) onDone_(running.client, true);
  }
}

bool Statements::anyRunning() const {
  return std::any_of(running_.begin(), running_.end(), [this](const Running& running) {
    return !host_.core().scheduler().find(running.task)->stopped;
  });
}

}  // namespace tactus::host
