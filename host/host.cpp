#include "host/host.hpp"

#include <utility>

#include "data/builtins/data_builtins.hpp"
#include "drivers/io/asio_reactor.hpp"
#include "drivers/nodes/nodes.hpp"
#include "drivers/plugins/plugins.hpp"
#include "drivers/process/supervisor.hpp"
#include "host/config/site_config.hpp"
#include "host/data_setup.hpp"
#include "host/dry_run/dry_run.hpp"
#include "host/editing/globals.hpp"
#include "host/editing/workspace.hpp"
#include "host/federation/federation.hpp"
#include "host/journal/journal.hpp"
#include "vm/builtins/builtins.hpp"
#include "vm/jit/jit.hpp"
#include "vm/runtime/runtime.hpp"
#include "vm/sequence/sequencer.hpp"

namespace tactus::host {

Host::Host(HostOptions options, drivers::AsioReactor& reactor, stdlib::Output& output,
           Reporter& reporter)
    : options_(std::move(options)),
      loop_(options_.virtualTime ? vm::Clock::Kind::Virtual : vm::Clock::Kind::Monotonic, reactor),
      filter_(reporter, loop_.clock()),
      textMessages_(std::make_unique<MessageTap>(
          options_.textReporter != nullptr ? *options_.textReporter : reporter, data_)),
      messages_(std::make_unique<MessageTap>(filter_, data_)),
      nodes_(std::make_unique<drivers::Nodes>(reactor, loop_, *messages_)),
      builtins_(std::make_unique<vm::Builtins>()),
      plugins_(std::make_unique<drivers::Plugins>(*builtins_)),
      processes_(std::make_unique<drivers::Supervisor>(reactor, loop_)),
      config_(std::make_unique<SiteConfig>()),
      editTimer_(loop_.realTimers()),
      pauseHold_(loop_) {
  drivers::addInstrumentBuiltins(*builtins_, *nodes_);
  data::addPointBuiltins(*builtins_, data_);
  data::addStreamBuiltins(*builtins_, data_);
  stdlib::addStandardLibrary(*builtins_, output);
  data::addFileBuiltins(*builtins_);
  builtins_->beginTopic(vm::Builtins::statements);
  builtins_->add("PAUSE()", "", [this](vm::Call& call) { pause(call); });
  data::addMemoryBuiltins(*builtins_, data_);
  processes_->addBuiltins(*builtins_);
  builtins_->add("HOST()",
                 "This host's name among several, or empty text if one process runs everything.",
                 [this]() -> std::string_view {
                   return federation_ ? std::string_view(config_->nats.host) : "";
                 });
}

Host::~Host() = default;

const Sources& Host::sources() const { return program_->sources; }
const ServerSettings& Host::serverSettings() const { return config_->server; }
vm::fsm::Engine& Host::engine() { return runtime_->engine(); }
vm::Sequencer& Host::sequencer() { return runtime_->sequencer(); }
vm::Devices& Host::devices() { return runtime_->devices(); }
vm::Core& Host::core() { return *runtime_; }
vm::Heap& Host::heap() { return runtime_->heap(); }
std::vector<Global> Host::globals() { return globalsOf(*runtime_); }

void Host::betweenRounds(bool idle) {
  if (federation_) federation_->exchange();
  if (!workspace_) return;
  if (roundObserver_) roundObserver_();
  if (journal_) journal_->consider(idle);
  // A series of edits makes one version of the script.
  if (std::exchange(revisionSeen_, workspace_->revision()) != revisionSeen_ &&
      editTimer_.deadline() == never)
    editTimer_.after(100 * millisecond, [this] { data_->runs.record.addTexts(); });
}

bool Host::run() {
  if (journal_ && journal_->wasComplete()) return finishStoring();
  if (options_.virtualTime && nodes_->anyReal()) {
    textMessages_->warn("--virtual-time skips every SLEEP, but some nodes are real instruments");
  }
  if (workspace_ || federation_)
    runtime_->observeRounds([this](bool idle) { betweenRounds(idle); });
  const bool completed = runtime_->run();
  stopping_ = true;
  pauseHold_.set(false);
  deliver();

  if (std::vector<Note> unfinished = runtime_->scheduler().positions(); !unfinished.empty()) {
    messages_->report(
        {.message = "stopped before the clean-up had finished", .notes = std::move(unfinished)});
  }
  const bool delivered = nodes_->confirmDelivery();
  if (journal_ && delivered && !halted_) journal_->markEnded(completed);
  const bool keptLimits = !dryRun_ || dryRun_->reportLimits();
  filter_.flush();
  if (dryRun_) options_.trace(dryRun_->summary());
  const bool stored = finishStoring();
  if (options_.jit.reports && options_.trace)
    options_.trace(jit_ ? jit_->report() : "jit: it is off\n");
  // A live sequence has no end to reach.
  const bool isOpenEnded = isLive() && !options_.runsOnce && !wasTakenOver_;
  const bool succeeded = (completed || isOpenEnded) && !runtime_->isSpoilt();
  return succeeded && delivered && stored && keptLimits;
}

void Host::deliver() {
  if (journal_) {
    while (!halted_ && !journal_->flush()) loop_.advance();
    journal_->openGates();
  }
  if (!halted_) nodes_->finish();
  while (!halted_ && !nodes_->isFinished()) {
    if (federation_) federation_->exchange();
    loop_.advance();
  }
  if (federation_) federation_->leave();
  processes_->finish();
  while (!halted_ && !processes_->isFinished()) loop_.advance();
}

// Data waits for a full disk for as long as it takes, unless someone wants the process to end.
bool Host::finishStoring() {
  constexpr Nanoseconds patience = 5 * second;
  data::Store& store = data_->store;
  data_->finish();
  bool announced = false;
  Nanoseconds giveUpAt = never;
  while (!halted_ && !store.isFinished() && loop_.realTimers().now() < giveUpAt) {
    loop_.advance();
    const bool isStuck = store.trouble() >= data::Store::Trouble::Failing;
    giveUpAt =
        isStuck && aborted_ ? std::min(giveUpAt, loop_.realTimers().now() + patience) : never;
    if (isStuck && !aborted_ && !std::exchange(announced, true))
      filter_.warn("the sequence has ended, but its data is still waiting for the disk",
                   "make room there; Ctrl-C gives that data up");
  }
  const bool stored = store.confirm();
  filter_.flush();
  return stored;
}

void Host::abort() {
  stopping_ = aborted_ = true;
  if (!runtime_) return;
  runtime_->abort();
  pauseHold_.set(false);
}

void Host::interrupt() {
  if (runtime_) runtime_->interrupt();
  abort();
}

void Host::whenRecorded(std::function<void()> callback) {
  if (journal_ && !stopping_) {
    journal_->whenWritten(std::move(callback));
  } else {
    callback();
  }
}

void Host::halt() {
  halted_ = true;
  if (runtime_) runtime_->halt();
}

void Host::pause(const vm::Call& call) {
  if (dryRun_ && !isLive()) {
    messages_->report({Severity::Note, call.place(), "a real run would wait here"});
    return;
  }
  textMessages_->report({Severity::Note, call.place(), "paused"});
  if (isLive()) {
    runtime_->sequencer().pause();
  } else {
    paused_.push_back(call.suspend());
    pauseHold_.set(true);
  }
  options_.onPause();
}

void Host::disarmOperatorsHooks() {
  runtime_->disarmHooksIf([](const vm::Function&, vm::Task::Role armedBy) {
    return armedBy == vm::Task::Role::Operator;
  });
}

void Host::resume() {
  pauseHold_.set(false);
  for (const vm::Completion& done : std::exchange(paused_, {})) done([] { return vm::Value(); });
}

}  // namespace tactus::host
