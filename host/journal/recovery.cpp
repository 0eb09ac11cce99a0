// How a journal begins: anew, or from where an earlier process was.
#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "base/text/strings.hpp"
#include "data/service/data_path.hpp"
#include "drivers/nodes/nodes.hpp"
#include "host/editing/workspace.hpp"
#include "host/journal/journal.hpp"
#include "vm/bytecode/archive.hpp"
#include "vm/runtime/runtime.hpp"
#include "vm/sequence/sequencer.hpp"

namespace tactus::host {
namespace {

std::string ledgerPath(const JournalOptions& options) {
  std::string path = options.folder + "/deliveries";
  std::error_code error;
  if (options.resumes && !std::filesystem::exists(path, error)) {
    throw InputError({}, fmt::format("there is no journal in {}", options.folder),
                     "leave out --resume to start from the top");
  }
  std::filesystem::create_directories(options.folder, error);
  if (error)
    throw InputError({},
                     fmt::format("can't make the folder {}: {}", options.folder, error.message()));
  return path;
}

vm::Archive::Layout layoutOf(const Records& records) {
  return records.format == 1 ? vm::Archive::Layout::Positional : vm::Archive::Layout::Sections;
}

}  // namespace

Journal::Journal(JournalOptions options, vm::EventLoop& loop, Reporter& reporter)
    : options_(std::move(options)),
      loop_(loop),
      reporter_(reporter),
      ledger_(ledgerPath(options_)),
      earlier_(readRecords(options_.folder + "/journal")),
      writer_(std::make_shared<RecordWriter>(options_.folder + "/journal")),
      wakeUp_(loop.realTimers()),
      heartbeat_(loop.realTimers()),
      hold_(loop) {
  examineEarlierRun();
  if (!earlier_.state.empty() || wasComplete_) return;
  std::error_code ignored;
  std::filesystem::remove(options_.folder + "/journal", ignored);
  ledger_.beginRun();
}

void Journal::refuseDamage(const std::string& detail) const {
  throw InputError({},
                   fmt::format("the journal in {} is torn or damaged: {}", options_.folder, detail),
                   "find out where the run was; then delete that folder, and start anew");
}

void Journal::refuse(const vm::ArchiveError& error) const {
  if (dynamic_cast<const vm::ArchiveTooNew*>(&error) == nullptr) refuseDamage(error.what());
  throw InputError({},
                   fmt::format("the journal in {} was written by a later release: {}",
                               options_.folder, error.what()),
                   "resume it with that release");
}

void Journal::examineEarlierRun() {
  const Ledger::Page& page = ledger_.page();
  const bool ended = ledger_.wasSound() && page.end != Ledger::End::None;
  const bool ledgerIsBlank =
      !ledger_.wasSound() ||
      (page.records == 0 &&
       std::all_of(page.counts.begin(), page.counts.end(),
                   [](const drivers::DeliveryCount& count) { return count.begun == 0; }));
  if (earlier_.state.empty() && earlier_.damagedBytes == 0 && ledgerIsBlank) return;
  if (!options_.resumes) {
    // A process that was refused its port, say, has written a first state and done nothing.
    const bool hasRun = !ledger_.wasSound() || !ledgerIsBlank;
    if (!ended && hasRun) {
      throw InputError(
          {}, fmt::format("{} holds the journal of a run that hasn't ended", options_.folder),
          "add --resume to go on with it, or delete that folder to start from the top");
    }
    earlier_ = {};
    return;
  }
  if (ended && page.end == Ledger::End::Stopped) {
    throw InputError(
        {}, fmt::format("the run in {} was stopped or failed, and has cleaned up", options_.folder),
        "leave out --resume to start from the top");
  }
  wasComplete_ = ended;
  if (wasComplete_) {
    reporter_.report(
        {.severity = Severity::Note, .message = "that run has already reached its end"});
    earlier_ = {};
    return;
  }
  if (!ledger_.wasSound()) refuseDamage("its file deliveries is missing or cut short");
  if (earlier_.state.empty()) refuseDamage("it holds no whole state");
}

void Journal::restoreProgram(std::vector<std::string> invocation, Workspace& workspace) try {
  invocation_ = std::move(invocation);
  workspace_ = &workspace;
  if (earlier_.state.empty()) return;
  vm::Archive archive(earlier_.program, layoutOf(earlier_));
  std::vector<std::string> before;
  archive.section("invocation", 1, [&] { archive(before); });
  if (before != invocation_) {
    throw InputError({}, fmt::format("the journal is of another run: {}", join(before, " ")),
                     "give the same command, files and parameters, in the same order");
  }
  archive.section("program", 1, [&] { workspace.archive(archive); });
  archive.checkAllWasRead();
  if (const auto place = workspace.changeOnDisk()) {
    throw InputError(*place, "this file has changed since the journal was written",
                     "undo the change, or delete the journal to start from the top");
  }
} catch (const vm::ArchiveError& error) {
  refuse(error);
}

void Journal::checkStoredData() {
  Ledger::Page& page = ledger_.page();
  if (earlier_.format == 1) {
    page.readingsWait = false;
    page.textChanges = 0;
  }
  if (page.textChanges > data_->texts.changesPlanned())
    refuseDamage("its last whole state doesn't account for what was written to text files");
  std::vector<std::string> losses = data_->findLosses();
  if (page.readingsWait)
    losses.emplace_back("readings from instruments or heartbeats were still waiting for the disk");
  if (losses.empty()) return;
  Diagnostic loss{.message =
                      "data from before the crash is missing, and resuming won't record it again"};
  for (std::string& one : losses) loss.notes.push_back({{}, std::move(one)});
  if (!options_.acceptsLoss) {
    const std::string other = data_->store.earlierFolder();
    loss.hint = (other.empty()
                     ? "put back any files that were moved"
                     : fmt::format("the run stored its data in {}, so give that as --out", other)) +
                "; or add --accept-loss to go on with a gap in the data";
    throw InputError(std::move(loss));
  }
  loss.severity = Severity::Warning;
  loss.hint = "the run goes on, and will end with status 1";
  reporter_.report(std::move(loss));
  data_->store.acceptGap();
}

// Leaves in each savedGate what is still to be sent.
void Journal::settle(std::vector<SavedGate>& savedGates) {
  Diagnostic doubt{
      .message = "it isn't known whether these commands arrived",
      .hint = "look at the instrument; then add --doubtful resend, or --doubtful skip"};
  const bool rebooted = !ledger_.isFromThisBoot();
  auto counts = ledger_.page().counts;
  for (SavedGate& savedGate : savedGates) {
    drivers::DeliveryCount& count = counts.at(savedGate.slot);
    const std::uint64_t known = savedGate.written + savedGate.commands.size();
    if (rebooted && count.begun <= known)
      count = {known, std::max(count.written, savedGate.written)};
    if (count.begun > known || count.written < savedGate.written || count.written > count.begun)
      refuseDamage(
          fmt::format("its last whole state doesn't account for what {} was sent", savedGate.name));
    for (std::uint64_t number = count.written; number < count.begun; ++number) {
      if (savedGate.commands[number - savedGate.written].empty()) continue;  // it was withdrawn
      doubt.notes.push_back(
          {{},
           fmt::format("to {}: {}", savedGate.name,
                       abbreviate(savedGate.commands[number - savedGate.written], 200))});
    }
    count.begun = count.written = options_.resendsDoubtful == true ? count.written : count.begun;
    savedGate.commands.erase(savedGate.commands.begin(),
                             savedGate.commands.begin() +
                                 static_cast<std::ptrdiff_t>(count.written - savedGate.written));
  }
  if (rebooted) {
    doubt.message = "the computer has restarted, so the run may repeat its last seconds";
    doubt.notes.insert(doubt.notes.begin(), {{}, "commands from that time would be sent again"});
  }
  if (!doubt.notes.empty()) {
    if (!options_.resendsDoubtful) throw InputError(std::move(doubt));
    doubt.severity = Severity::Warning;
    doubt.hint = *options_.resendsDoubtful ? "they are sent again" : "they are not sent again";
    reporter_.report(std::move(doubt));
  }
  ledger_.page().counts = counts;
}

void Journal::makeGates(const std::vector<SavedGate>& savedGates) {
  std::size_t nextSlot = 0;
  for (const SavedGate& savedGate : savedGates) nextSlot = std::max(nextSlot, savedGate.slot + 1);
  nodes_->intercept([&](const std::string& name, drivers::Channel& channel) -> drivers::Channel& {
    const auto known =
        std::find_if(savedGates.begin(), savedGates.end(),
                     [&name](const SavedGate& savedGate) { return savedGate.name == name; });
    const std::size_t slot = known != savedGates.end() ? known->slot : nextSlot++;
    auto& counts = ledger_.page().counts;
    if (slot >= counts.size())
      throw InputError({}, fmt::format("a journal has a limit of {} nodes", counts.size()));
    return gatedNodes_.emplace_back(name, slot, channel, counts[slot]).gate;
  });
  for (const SavedGate& savedGate : savedGates) {
    const auto isIt = [&savedGate](const GatedNode& gated) { return gated.name == savedGate.name; };
    if (!savedGate.commands.empty() && std::none_of(gatedNodes_.begin(), gatedNodes_.end(), isIt))
      throw InputError({},
                       fmt::format("the journal holds commands for {}, which has no address now",
                                   savedGate.name));
  }
}

void Journal::start(vm::Runtime& runtime, drivers::Nodes& nodes, data::DataPath& data) {
  runtime_ = &runtime;
  nodes_ = &nodes;
  data_ = &data;
  data.texts.gateWith([this](std::uint32_t number, std::function<void()> proceed) {
    whenWritten([this, number, proceed = std::move(proceed)] {
      ledger_.page().textChanges = number;
      proceed();
    });
  });
  data.runs.gateWith([this](std::function<void()> proceed) { whenWritten(std::move(proceed)); });
  if (earlier_.state.empty()) {
    makeGates({});
  } else {
    restoreState();
    data.resume();
  }
  // Nothing may be stored before a state holds this process's inventory, or a kill would leave rows
  // that no resumed script knows of.
  if (!wasComplete_) {
    write(true);
    writingThread_.await();
  }
  hasBegun_ = true;
  beat();
}

void Journal::restoreState() try {
  vm::Runtime& runtime = *runtime_;
  vm::Archive archive(earlier_.state, layoutOf(earlier_));
  const Ledger::Page& page = ledger_.page();
  std::uint64_t run = 0;
  std::uint64_t record = 0;
  Nanoseconds stored = 0;
  archive.section("progress", 1, [&] { archive(run, record, stored); });
  if (run != page.run) refuseDamage("its two files are of different runs");
  hasBegun_ = archive.holds("phase", 1);
  // The clock has stood still meanwhile, so no wait is cut short.
  const bool isLatest = hasBegun_ && record >= page.records;
  const Nanoseconds elapsed = isLatest ? std::max(stored, page.elapsed) : stored;
  loop_.restartClock(elapsed);
  std::vector<SavedGate> savedGates;
  archive.section("commands", 2, [&] { archive(savedGates); });
  makeGates(savedGates);
  if (hasBegun_) {
    runtime.archive(archive);
    archiveBridge(archive);
  } else {
    data_->store.archive(archive);
  }
  archive.checkAllWasRead();
  workspace_->adoptGlobals();

  checkStoredData();
  settle(savedGates);
  for (GatedNode& gated : gatedNodes_) {
    for (SavedGate& savedGate : savedGates) {
      if (savedGate.name != gated.name) continue;
      // Those that were sent have been taken off the front.
      auto author = savedGate.authors.end() - std::ssize(savedGate.commands);
      for (std::string& command : savedGate.commands)
        gated.gate.submit({std::move(command), {*author++}});
    }
  }
  if (earlier_.damagedBytes > 0 || record < page.records)
    reporter_.warn(
        "the end of the journal is torn; going on from its last whole state, after which no "
        "command was sent");
  const vm::Task* task = runtime.sequencer().task();
  const vm::Frame* frame = task != nullptr ? &task->frames.back() : nullptr;
  reporter_.report(
      {Severity::Note,
       frame == nullptr
           ? Place()
           : runtime.program().sources.place(
                 frame->function->spans[std::max<std::size_t>(frame->nextPosition(), 1) - 1]),
       fmt::format("resuming, {:.1f} s into the run", toSeconds(elapsed))});
  ledger_.noteBoot();
  earlier_ = {};
} catch (const vm::ArchiveError& error) {
  refuse(error);
} catch (const std::out_of_range&) {
  refuseDamage("its state doesn't fit its program");
}

}  // namespace tactus::host
