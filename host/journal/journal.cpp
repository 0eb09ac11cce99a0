#include "host/journal/journal.hpp"

#include <unistd.h>

#include <algorithm>
#include <utility>

#include "data/service/data_path.hpp"
#include "drivers/nodes/nodes.hpp"
#include "host/editing/workspace.hpp"
#include "vm/bytecode/archive.hpp"
#include "vm/fsm/engine.hpp"
#include "vm/runtime/runtime.hpp"

namespace tactus::host {
namespace {

constexpr Nanoseconds beatPeriod = 50 * millisecond;
constexpr Nanoseconds syncPeriod = second;
// The commands of a FINALLY block can't wait for a disk that hangs.
constexpr Nanoseconds stallLimit = 2 * second;

}  // namespace

void archiveItem(vm::Archive& archive, Journal::SavedGate& savedGate) {
  archive(savedGate.name, savedGate.slot, savedGate.written, savedGate.commands);
  if (archive.holds("commands", 2)) archive(savedGate.authors);
  savedGate.authors.resize(savedGate.commands.size(), {.kind = vm::Author::Kind::Sequence});
}

std::uint64_t Journal::changes() const {
  return runtime_->scheduler().slices() + runtime_->engine().slices() + workspace_->revision() +
         storedSeen_;
}

bool Journal::holdsMessages() const {
  return std::any_of(gatedNodes_.begin(), gatedNodes_.end(),
                     [](const GatedNode& gated) { return gated.gate.isWaiting(); });
}

bool Journal::isUrgent() const {
  return holdsMessages() || !waiting_.empty() || revisionWritten_ != workspace_->revision();
}

// A large state is written less often, so that it takes a tenth of the time; or half, if messages
// wait.
void Journal::consider(bool idle) {
  if (stalled_) openGates();
  const bool urgent = isUrgent();
  if (writing_ || (!urgent && changesWritten_ == changes())) return;
  if (!urgent && data_->store.isStuck()) {
    withheld_ = true;
    return;
  }
  Nanoseconds pause = std::max(cost_, idle ? 0 : millisecond);
  // The first state of the machine, and the first after a run's end, don't wait either.
  if (!urgent && runWritten_ == data_->store.run())
    pause = std::max(10 * cost_, idle ? 5 * millisecond : 100 * millisecond);
  const Nanoseconds due = lastWrite_ + pause;
  // Virtual time would run on while the journal waits for its turn.
  if (loop_.realTimers().now() >= due || (urgent && idle && loop_.clock().isVirtual())) {
    write(urgent);
  } else if (idle) {
    wakeUp_.at(due, [] {});
  }
}

bool Journal::flush() {
  if (!writing_ && (holdsMessages() || (changesWritten_ != changes() && !withheld_)))
    write(isUrgent());
  return !writing_ || stalled_;
}

void Journal::archiveBridge(vm::Archive& archive) {
  archive.section("bridge", 1, [&] {
    if (!archive.pass(nodes_->bridge() != nullptr)) return;
    // The prompt, which has no bridge, may resume a server's run.
    if (nodes_->bridge() == nullptr) return archive.skipRest();
    nodes_->bridge()->archive(archive);
  });
}

std::string Journal::takeState() {
  std::vector<SavedGate> savedGates;
  for (GatedNode& gated : gatedNodes_) {
    const auto& commands = gated.gate.unwritten();
    savedGates.push_back({gated.name,
                          gated.slot,
                          ledger_.page().counts[gated.slot].written,
                          {commands.begin(), commands.end()},
                          gated.gate.authors()});
    gated.gate.seal();
  }
  vm::Archive state;
  state.section("progress", 1, [&] {
    state.pass(ledger_.page().run);
    state.pass(ledger_.page().records + 1);
    state.pass(loop_.clock().now());
  });
  state.section("commands", 2, [&] { state(savedGates); });
  if (!hasBegun_) {
    data_->store.archive(state);
    return state.take();
  }
  runtime_->archive(state);
  archiveBridge(state);
  changesWritten_ = changes();
  runWritten_ = data_->store.run();
  return state.take();
}

// Empty if it hasn't changed.
std::string Journal::takeProgram() {
  if (std::exchange(revisionWritten_, workspace_->revision()) == workspace_->revision()) return {};
  vm::Archive program;
  program.section("invocation", 1, [&] { program(invocation_); });
  program.section("program", 1, [&] { workspace_->archive(program); });
  return program.take();
}

// A resumed script wouldn't record again what a state says that it has. So while the data's disk
// is behind, the journal keeps its earlier state. What is urgent can't wait for that disk; such a
// state is written anyway, and its inventory then shows what a kill has cost.
void Journal::write(bool urgent) {
  const Nanoseconds began = loop_.realTimers().now();
  workspace_->applyEdits();
  sealed_ = std::exchange(waiting_, {});
  std::string state = takeState();
  std::string program = takeProgram();
  lastWrite_ = loop_.realTimers().now();
  cost_ = lastWrite_ - began;
  writing_ = true;
  hold_.set(true);
  const bool mayWithhold = !urgent && program.empty();
  writingThread_.post([this, mayWithhold, program = std::move(program), state = std::move(state),
                       awaitData = data_->store.barrier()]() mutable {
    const bool withholds = !awaitData() && mayWithhold;
    const std::string problem = withholds ? "" : writer_->write(std::move(program), state);
    loop_.post([this, withholds, problem, alive = std::weak_ptr(writer_)] {
      if (alive.expired()) return;
      writing_ = stalled_ = false;
      hold_.set(false);
      withheld_ = withholds;
      if (withholds) return changesWritten_.reset();
      written(problem);
    });
  });
}

// Without a journal the run still goes on. The ledger then shows that it can't be resumed.
void Journal::written(const std::string& problem) {
  unsynced_ = true;
  if (problem.empty()) ++ledger_.page().records;
  if (std::exchange(failing_, !problem.empty()) != failing_) {
    reporter_.report(failing_
                         ? Diagnostic{.message = problem,
                                      .hint = "the run goes on, but can't be resumed from here"}
                         : Diagnostic{.severity = Severity::Note,
                                      .message = "the journal is being written again"});
  }
  for (GatedNode& gated : gatedNodes_) gated.gate.open();
  for (const auto& callback : std::exchange(sealed_, {})) callback();
}

void Journal::openGates() {
  for (GatedNode& gated : gatedNodes_) {
    gated.gate.seal();
    gated.gate.open();
  }
  for (auto* callbacks : {&sealed_, &waiting_}) {
    for (const auto& callback : std::exchange(*callbacks, {})) callback();
  }
}

void Journal::beat() {
  heartbeat_.after(beatPeriod, [this] { beat(); });
  const Nanoseconds now = loop_.realTimers().now();
  if (!loop_.clock().isVirtual() && !withheld_) ledger_.page().elapsed = now;
  ledger_.page().readingsWait = data_->store.holdsBackReadings();
  // Heartbeats and data ports store without any task's work, and the inventory must follow them.
  if (now - lastLook_ >= syncPeriod) {
    lastLook_ = now;
    storedSeen_ = data_->store.growth();
  }
  if (writing_ && now - lastWrite_ > stallLimit + cost_ * 10 && !std::exchange(stalled_, true))
    reporter_.warn("the journal's disk is slow; until it has caught up, the run can't be resumed");
  if (writing_ || !unsynced_ || now - lastSync_ < syncPeriod || !syncingThread_.isIdle()) return;
  lastSync_ = now;
  unsynced_ = false;
  syncingThread_.post([descriptor = writer_->duplicate()] {
    if (descriptor < 0) return;
    fdatasync(descriptor);
    close(descriptor);
  });
}

void Journal::markEnded(bool completed) {
  if (!completed) {
    ledger_.page().end = Ledger::End::Stopped;
    return;
  }
  data_->store.whenAllIsWritten([this](bool isWhole) {
    ledger_.page().end = isWhole ? Ledger::End::Completed : Ledger::End::Stopped;
  });
}

}  // namespace tactus::host
