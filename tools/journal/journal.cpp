#include "tools/journal/journal.hpp"

#include <unistd.h>

#include <algorithm>
#include <utility>

#include "compiler/live/workspace.hpp"
#include "drivers/nodes.hpp"
#include "vm/archive.hpp"
#include "vm/fsm/engine.hpp"
#include "vm/machine.hpp"

namespace tactus {
namespace {

constexpr Nanoseconds beatPeriod = 50 * millisecond;
constexpr Nanoseconds syncPeriod = second;
// The commands of a FINALLY block can't wait for a disk that hangs.
constexpr Nanoseconds stallLimit = 2 * second;

}  // namespace

void archiveItem(Archive& archive, Journal::Outbox& outbox) {
  archive(outbox.name, outbox.slot, outbox.written, outbox.commands);
}

std::uint64_t Journal::changes() const {
  return machine_->scheduler().slices() + machine_->engine().slices() + workspace_->revision();
}

bool Journal::holdsMessages() const {
  return std::any_of(passages_.begin(), passages_.end(),
                     [](const Passage& passage) { return passage.gate.isWaiting(); });
}

// A large state is written less often, so that it takes a tenth of the time; or half, if messages
// wait.
void Journal::consider(bool idle) {
  if (stalled_) openGates();
  const bool urgent =
      holdsMessages() || !waiting_.empty() || revisionWritten_ != workspace_->revision();
  if (writing_ || (!urgent && changesWritten_ == changes())) return;
  Nanoseconds pause = std::max(cost_, idle ? 0 : millisecond);
  if (!urgent) pause = std::max(10 * cost_, idle ? 5 * millisecond : 100 * millisecond);
  const Nanoseconds due = lastWrite_ + pause;
  // Virtual time would run on while the journal waits for its turn.
  if (loop_.realTimers().now() >= due || (urgent && idle && loop_.clock().isVirtual())) {
    write();
  } else if (idle) {
    wakeUp_.at(due, [] {});
  }
}

bool Journal::flush() {
  if (!writing_ && (holdsMessages() || changesWritten_ != changes())) write();
  return !writing_ || stalled_;
}

void Journal::write() {
  const Nanoseconds began = loop_.realTimers().now();
  workspace_->applyEdits();
  sealed_ = std::exchange(waiting_, {});
  Archive state;
  std::vector<Outbox> outboxes;
  for (Passage& passage : passages_) {
    const auto& commands = passage.gate.unwritten();
    outboxes.push_back({passage.name,
                        passage.slot,
                        ledger_.page().counts[passage.slot].written,
                        {commands.begin(), commands.end()}});
    passage.gate.seal();
  }
  state.pass(ledger_.page().run);
  state.pass(ledger_.page().records + 1);
  state.pass(loop_.clock().now());
  state(outboxes);
  machine_->archive(state);
  if (state.pass(nodes_->bridge() != nullptr)) nodes_->bridge()->archive(state);
  changesWritten_ = changes();

  Archive program;
  if (std::exchange(revisionWritten_, workspace_->revision()) != workspace_->revision()) {
    program(invocation_);
    workspace_->archive(program);
  }
  lastWrite_ = loop_.realTimers().now();
  cost_ = lastWrite_ - began;
  writing_ = true;
  const auto problem = std::make_shared<std::string>();
  loop_.inBackground(
      [writer = writer_, problem, code = program.take(), rest = state.take(),
       awaitData = barrier_()]() mutable {
        // A resumed script wouldn't record again what this state says that it has.
        awaitData();
        *problem = writer->write(std::move(code), rest);
      },
      [this, problem] { written(*problem); });
}

// Without a journal the run still goes on. The ledger then shows that it can't be resumed.
void Journal::written(const std::string& problem) {
  writing_ = stalled_ = false;
  unsynced_ = true;
  if (problem.empty()) ++ledger_.page().records;
  if (std::exchange(failing_, !problem.empty()) != failing_) {
    reporter_.report(failing_
                         ? Diagnostic{.message = problem,
                                      .hint = "the run goes on, but can't be resumed from here"}
                         : Diagnostic{.severity = Severity::Note,
                                      .message = "the journal is being written again"});
  }
  for (Passage& passage : passages_) passage.gate.open();
  for (const auto& callback : std::exchange(sealed_, {})) callback();
}

void Journal::openGates() {
  for (Passage& passage : passages_) {
    passage.gate.seal();
    passage.gate.open();
  }
  for (auto* callbacks : {&sealed_, &waiting_}) {
    for (const auto& callback : std::exchange(*callbacks, {})) callback();
  }
}

void Journal::beat() {
  heartbeat_.after(beatPeriod, [this] { beat(); });
  const Nanoseconds now = loop_.realTimers().now();
  if (!loop_.clock().isVirtual()) ledger_.page().elapsed = now;
  if (writing_ && now - lastWrite_ > stallLimit + cost_ * 10 && !std::exchange(stalled_, true))
    reporter_.warn("the journal's disk is slow; until it has caught up, the run can't be resumed");
  if (writing_ || syncing_ || !unsynced_ || now - lastSync_ < syncPeriod) return;
  lastSync_ = now;
  unsynced_ = false;
  syncing_ = true;
  loop_.inBackground(
      [descriptor = writer_->duplicate()] {
        if (descriptor < 0) return;
        fdatasync(descriptor);
        close(descriptor);
      },
      [this] { syncing_ = false; });
}

void Journal::markEnded(bool completed) {
  ledger_.page().end = completed ? Ledger::End::Completed : Ledger::End::Stopped;
}

}  // namespace tactus
