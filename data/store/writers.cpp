#include "data/store/writers.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text/strings.hpp"
#include "data/files/stream_reader.hpp"
#include "data/nexus/nexus.hpp"

namespace tactus::data {

// The history still knows runs whose folders have been moved away, and the other way round.
Writers::Found Writers::lookAround() const try {
  const std::vector<RunNumber> runs = folder.runs();
  const RunNumber last = runs.empty() ? 0 : runs.back();
  std::optional<Database> known = openHistory(folder);
  if (!known) return {last};
  Query highest(*known,
                "SELECT (SELECT max(number) FROM runs), (SELECT max(id) FROM samples), "
                "(SELECT max(id) FROM events)");
  highest.next();
  return {std::max(last, highest.whole(0)), highest.whole(1), highest.whole(2)};
} catch (const StorageError& error) {
  throw InputError({}, error.what(), "move that file away, or give another folder with --out");
}

void Writers::open(std::function<void()> notify) {
  const bool wasLeftOpen = folder.claim();
  found_ = lookAround();
  lastRun_ = found_.run;
  notify_ = std::move(notify);
  if (wasLeftOpen) {
    // Listed now, before this process has any files of its own.
    for (Leftover& leftover : findLeftovers(folder))
      summariser_.post([this, found = std::move(leftover)] { salvage(found); });
  }
  const auto onProgress = [this] {
    if (wantsNotice.exchange(false)) notify_();
  };
  historyWriter_.emplace(folder.historyPath());
  rows.start([this](std::string_view records) { fileWriter_.write(records); }, onProgress);
  history.start(
      [this](std::string_view records) {
        historyWriter_->write(records);
        fileWriter_.noteChange(folder.historyPath() + "-wal");
        fileWriter_.noteChange(folder.path());
      },
      onProgress);
  fileWriter_.noteChange(folder.lockPath());
}

void Writers::noteMissing(const std::string& path) {
  failed_ = true;
  say({.message = fmt::format("{} was moved or deleted while it was being written", path),
       .hint = "the folder lacks its rows; leave files alone while their names end in .part"});
}

RunNumber Writers::reserveRun() { return lastRun_ = folder.reserveRun(lastRun_); }

void Writers::salvage(const Leftover& leftover) {
  Nanoseconds lastRow = 0;
  for (const std::string& path : leftover.unfinishedFiles) {
    try {
      const Salvaged result = salvageFile(path);
      lastRow = std::max(lastRow, result.lastRowTime);
      if (result.bytesCut == 0) continue;
      say({.severity = Severity::Note,
           .message = fmt::format("{} ended in a torn row, whose {} were cut", path,
                                  counted(result.bytesCut, "byte"))});
    } catch (const std::exception& error) {
      say({.severity = Severity::Warning, .message = error.what(), .hint = "it is left as it is"});
    }
  }
  if (leftover.run == 0) return;
  std::string record;
  // The kill may have come before the history heard of the run.
  encodeEntry(record, Entry::RunFound,
              {leftover.run, lastRow != 0 ? lastRow : folder.madeAt(leftover.run)});
  history.add(record);
  encodeEntry(record, Entry::RunCutShort, {leftover.run, lastRow});
  history.add(record);
  if (!history.await(history.mark()) || !needsSummary(leftover.run)) return;
  say({.severity = Severity::Note,
       .message = fmt::format("run {} was left unfinished; making {}", leftover.run,
                              folder.summaryPath(leftover.run))});
  trySummary(leftover.run);
}

bool Writers::needsSummary(RunNumber run) const {
  std::optional<Database> known = openHistory(folder);
  return !known || !dataFilesIn(folder, run).empty() ||
         !Query(*known, "SELECT 1 FROM runs WHERE number = ? AND outcome = 'vetoed'", {run}).next();
}

void Writers::trySummary(RunNumber run) try {
  writeSummary(folder, run);
  failedSummaries_.erase(run);
} catch (const StorageError& error) {
  if (!failedSummaries_.insert(run).second) return;
  say({.message = error.what(),
       .hint =
           "the run's data is safe; the file is tried again at the end, and at the next start"});
}

void Writers::summarise(RunNumber run) {
  summariser_.post([this, run, rowsMark = rows.mark(), historyMark = history.mark()] {
    if (!rows.await(rowsMark) || !history.await(historyMark)) return;
    syncer_.await();
    if (needsSummary(run)) trySummary(run);
  });
}

bool Writers::beginSync() {
  if (syncing_.exchange(true)) return false;
  syncer_.post([this] {
    try {
      fileWriter_.syncChanges();
    } catch (const std::exception& error) {
      failed_ = true;
      say({.message = error.what(), .hint = "what was written last may not be on the disk"});
    }
    syncing_ = false;
  });
  return true;
}

void Writers::close() {
  summariser_.post([this] {
    if (!rows.await(rows.mark()) || !history.await(history.mark())) return;
    rows.stop();
    history.stop();
    for (const RunNumber run : std::set(failedSummaries_)) trySummary(run);
    // The last connection to close folds the log into the file.
    historyWriter_.reset();
    syncer_.post([this] { fileWriter_.syncChanges(); });
    syncer_.await();
    if (!failedSummaries_.empty() || summariser_.hasEverFailed()) failed_ = true;
    if (!hasFailed()) folder.markClosed();
  });
  summariser_.post([this] {
    closed_ = backlog() == 0;
    notify_();
  });
}

void Writers::giveUp() {
  rows.stop();
  history.stop();
  summariser_.await();
  syncer_.await();
}

void Writers::say(Diagnostic message) {
  const std::lock_guard lock(mutex_);
  messages_.push_back(std::move(message));
}

std::vector<Diagnostic> Writers::takeMessages() {
  for (Worker* worker : {&syncer_, &summariser_}) {
    for (std::string& failure : worker->takeFailures()) say({.message = std::move(failure)});
  }
  const std::lock_guard lock(mutex_);
  return std::exchange(messages_, {});
}

}  // namespace tactus::data
