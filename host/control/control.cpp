#include "host/control/control.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/scpi/node_command.hpp"
#include "base/text/strings.hpp"
#include "base/text/suggest.hpp"
#include "data/service/data_path.hpp"
#include "host/config/site_config.hpp"
#include "host/control/output_router.hpp"
#include "host/control/position.hpp"
#include "host/editing/workspace.hpp"
#include "host/host.hpp"
#include "host/output/log_file.hpp"
#include "vm/devices/devices.hpp"
#include "vm/sequence/sequencer.hpp"
#include "vm/tasks/core.hpp"
#include "vm/tasks/withdrawals.hpp"

namespace tactus::host {
namespace {

using Kind = OperatorCommand::Kind;

constexpr Nanoseconds progressPeriod = 250 * millisecond;
// A paused sequence can wait for more edits, which saves compiling after each of a long series.
constexpr Nanoseconds editPatience = 30 * millisecond;

std::string_view headerOf(std::string_view line) {
  return line.substr(0, line.find_first_of(" \t\""));
}

// A COM handler may leave our own name in front.
std::string_view withoutModule(std::string_view line, const std::string& moduleName) {
  const std::string_view bare = line.substr(line.starts_with(':') ? 1 : 0);
  const std::string prefix = moduleName + ":";
  return equalIgnoringCase(bare.substr(0, prefix.size()), prefix) ? trim(bare.substr(prefix.size()))
                                                                  : line;
}

}  // namespace

Control::Control(Host& host, OutputRouter& router, LogFile& log)
    : host_(host),
      router_(router),
      log_(log),
      statements_(host, router,
                  [this](std::uint64_t client, bool succeeded) { finish(client, succeeded); }),
      progressTimer_(host.loop().realTimers()),
      editTimer_(host.loop().realTimers()),
      pauseHold_(host.loop()) {
  for (const auto add : {addSequenceCommands, addEditCommands, addMachineCommands, addDataCommands,
                         addDebuggerCommands, addServerCommands})
    add(commands_);
  router.follow(host.core().scheduler());
  statements_.onEndAfterStop = [this] { stopped(); };
  host.observeRounds([this] { betweenSlices(); });
  watchProgress();
}

void Control::watchProgress() {
  progressText_ = progress_.describe(host_.core());
  progressTimer_.after(progressPeriod, [this] { watchProgress(); });
}

void Control::log(const Client& client, std::string_view text) {
  log_.record(fmt::format("{} {}", client.origin, quote(text)));
  host_.data().store.log(
      {.kind = data::Event::Kind::Action, .subject = client.origin, .text = text});
  unrecorded_ = true;
}

const OperatorCommand* Control::find(std::string_view line, bool atPrompt) const {
  if (line.starts_with(':')) line = trim(line.substr(1));
  std::string name = toUpper(headerOf(line));
  if (name.starts_with("SYST"))
    name = replaceAll(replaceAll(name, "SYSTEM:", "SYST:"), ":ERROR", ":ERR");
  // At the prompt, `step + 1` is an expression.
  const std::string_view rest = trim(line.substr(headerOf(line).size()));
  const bool continues =
      !rest.empty() && std::string_view("=+-*^<>|%([").find(rest[0]) != std::string_view::npos;
  if (atPrompt && continues && name != "ADDLINE" && !name.starts_with("EVALUATE")) return nullptr;
  const auto found =
      std::find_if(commands_.begin(), commands_.end(), [&](const OperatorCommand& command) {
        return command.name() == name || (atPrompt && command.name() == name + "?");
      });
  return found == commands_.end() ? nullptr : &*found;
}

void Control::execute(Client& client, std::string_view line) {
  line =
      client.isPrompt ? trim(line) : withoutModule(trim(line), host_.serverSettings().moduleName);
  const OperatorCommand* command = find(line, client.isPrompt);
  if (command == nullptr || command->kind != Kind::Edit) host_.workspace().applyEdits();
  if (client.isPrompt || command == nullptr || command->kind != Kind::Question ||
      !std::exchange(unrecorded_, false)) {
    dispatch(client, line);
    return;
  }
  // A client takes an answer as proof that its earlier commands would survive a crash, so the
  // answer waits for the journal.
  host_.whenRecorded([this, id = client.id, text = std::string(line)] {
    if (Client* still = router_.find(id)) dispatch(*still, text);
  });
}

void Control::dispatch(Client& client, std::string_view line) {
  const auto fail = [&](ErrorCode code, const Diagnostic& diagnostic) {
    router_.reportTo(&client, code, diagnostic);
    client.done(false);
  };
  try {
    const OperatorCommand* command = find(line, client.isPrompt);
    if (line.empty()) {
      client.done(true);
    } else if (command != nullptr) {
      carryOut(client, *command, line);
    } else {
      runOther(client, line);
    }
  } catch (const CommandError& error) {
    fail(error.code, error.diagnostic);
  } catch (const InputError& error) {
    fail(ErrorCode::Execution, error.diagnostic);
  } catch (const ScriptError& error) {
    fail(ErrorCode::Execution, {.message = error.what(), .hint = error.hint});
  } catch (const std::exception& error) {
    // Even a fault of ours must not take down a run.
    fail(ErrorCode::Execution, {.message = fmt::format("internal error: {}", error.what())});
  }
}

void Control::carryOut(Client& client, const OperatorCommand& command, std::string_view line) {
  const bool changes = command.kind == Kind::Action || command.kind == Kind::Edit;
  if (changes && host_.isStopping())
    throw CommandError(ErrorCode::Execution, "the host is shutting down");
  if (changes) log(client, line);
  if (line.starts_with(':')) line = trim(line.substr(1));
  Invocation invocation(*this, client, command.usage, line.substr(headerOf(line).size()));
  if (command.usage == command.name() && !command.help.empty()) invocation.expectEnd();
  command.run(invocation);
  if (command.kind == Kind::Edit && client.isPrompt) {
    host_.workspace().applyEdits();
    host_.workspace().reportTroubles();
  }
  if (command.kind != Kind::Edit && command.kind != Kind::Question) host_.core().runBriefly();
  if (!invocation.finishesLater) finish(client.id, true);
}

// At a prompt, anything else is a statement. The wire takes calls, and commands for a node that is
// known.
void Control::runOther(Client& client, std::string_view line) {
  const auto parts = splitNodeCommand(line);
  const auto& nodes = host_.config().nodes;
  const bool isForNode =
      parts && (std::any_of(nodes.begin(), nodes.end(),
                            [&](const auto& node) { return node.name == parts->node; }) ||
                host_.devices().find(parts->node) != nullptr);
  const bool isCall = wordLength(line) > 0 && line.substr(wordLength(line)).starts_with('(');
  if (!client.isPrompt && !isForNode && !isCall) {
    Suggester suggester(headerOf(line));
    for (const OperatorCommand& command : commands_) suggester.consider(command.name());
    throw CommandError(ErrorCode::UndefinedHeader,
                       fmt::format("there is no command {}", abbreviate(headerOf(line))),
                       suggester.hint());
  }
  if (host_.isStopping()) throw CommandError(ErrorCode::Execution, "the host is shutting down");
  log(client, line);
  statements_.run(client, std::string(line), {.answersQuestion = !client.isPrompt});
  host_.core().runBriefly();
}

void Control::finish(std::uint64_t client, bool succeeded) {
  const auto tell = [this, client, succeeded] {
    if (Client* still = router_.find(client)) still->done(succeeded);
  };
  const Client* giver = router_.find(client);
  if (giver != nullptr && giver->isPrompt && std::exchange(unrecorded_, false)) {
    host_.whenRecorded(tell);
  } else {
    tell();
  }
}

void Control::clientIsIdle() {
  Workspace& workspace = host_.workspace();
  if (!workspace.hasUnappliedEdits()) return;
  if (!host_.sequencer().isPaused()) {
    workspace.applyEdits();
    workspace.reportTroubles();
  } else if (editTimer_.deadline() == never) {
    editTimer_.after(editPatience, [&workspace] { workspace.applyEdits(); });
  }
}

void Control::awaitPause(Client& client) { awaitingPause_.insert(client.id); }

void Control::interrupt(Client& client, bool again) {
  if (again && statements_.letGo(client.id)) {
    client.show({.severity = Severity::Note, .message = "its clean-up goes on in the background"});
    client.done(false);
  } else if (statements_.cancelAllOf(client.id)) {
    log(client, "Ctrl-C");
  } else if (awaitingStop_.contains(client.id)) {
    log(client, "PAUSE");
    host_.sequencer().pause();
    host_.core().withdrawals().pause(false);
    stopped();
  } else if (awaitingStart_.erase(client.id) + awaitingPause_.erase(client.id) > 0) {
    client.done(true);
  }
}

// Nobody could stop the statements of a prompt that has gone.
void Control::leave(Client& client) {
  if (client.isPrompt) statements_.cancelAllOf(client.id);
  router_.remove(client);
  router_.drained();
}

void Control::welcome(Client& client) { awaitingStart_.insert(client.id); }

void Control::stopped() { hasStopped_ = true; }

void Control::awaitStop(Invocation& invocation) {
  hasStopped_ = false;
  if (!invocation.client.isPrompt) return;
  awaitingStop_.insert(invocation.client.id);
  invocation.finishesLater = true;
}

void Control::betweenSlices() {
  vm::Core& core = host_.core();
  vm::Sequencer& sequencer = host_.sequencer();
  const vm::Task* main = sequencer.task();
  // Virtual time would race through hooks while the operator thinks.
  pauseHold_.set(sequencer.isPaused() && !sequencer.isCancelling() && !host_.isStopping() &&
                 !core.isStarting() && !statements_.anyRunning() && main != nullptr &&
                 main->wait.kind == vm::Wait::Kind::Held);
  if (!core.isStarting()) {
    for (const std::uint64_t id : std::exchange(awaitingStart_, {})) finish(id, true);
  }
  if (sequencer.isPaused() && !sequencer.isCancelling()) {
    for (const std::uint64_t id : std::exchange(awaitingPause_, {})) finish(id, true);
  }
  if (!std::exchange(hasStopped_, false)) return;
  const std::string reason = sequencer.debugger().takeReason();
  if (!reason.empty()) router_.report({Severity::Note, placeInFocus(host_), "stopped: " + reason});
  statements_.releaseStopped();
  for (const std::uint64_t id : std::exchange(awaitingStop_, {})) {
    Client* client = router_.find(id);
    if (client != nullptr && reason.empty()) client->print(describeStop(host_) + '\n');
    finish(id, true);
  }
}

}  // namespace tactus::host
