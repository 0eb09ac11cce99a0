// The threads behind a Store. Rows, history, syncing and summaries each have their own, so that
// none of the others can make a row late.
#pragma once

#include "base/diagnostics/diagnostic.hpp"
#include "data/files/file_writer.hpp"
#include "data/files/history.hpp"
#include "data/files/salvage.hpp"
#include "data/files/spool.hpp"

namespace tactus::data {

class Writers {
 public:
  // The highest numbers in the folder, when it was claimed.
  struct Found {
    RunNumber run = 0;
    std::int64_t samples = 0;
    std::int64_t events = 0;
  };

  explicit Writers(const std::string& path) : folder(path) {}

  // Claims the folder, and begins to mend it if need be. `notify` is called on other threads, when
  // there is progress that `wantsNotice`, and after closing. Throws InputError.
  void open(std::function<void()> notify);
  [[nodiscard]] const Found& found() const { return found_; }
  RunNumber reserveRun();
  void summarise(RunNumber run);
  // Begins to sync the files. False if the last sync is still under way.
  bool beginSync();
  [[nodiscard]] bool isSyncing() const { return syncing_; }
  void close();
  [[nodiscard]] bool isClosed() const { return closed_; }
  // Ends all threads, whatever they have left.
  void giveUp();

  [[nodiscard]] std::size_t backlog() const { return rows.backlog() + history.backlog(); }
  std::vector<Diagnostic> takeMessages();
  [[nodiscard]] bool hasFailed() const { return failed_ || syncer_.hasEverFailed(); }

  DataFolder folder;
  Spool rows;
  Spool history;
  std::atomic<bool> wantsNotice = false;

 private:
  [[nodiscard]] Found lookAround() const;
  void noteMissing(const std::string& path);
  void salvage(const Leftover& leftover);
  bool needsSummary(RunNumber run) const;
  void trySummary(RunNumber run);
  void say(Diagnostic message);

  std::function<void()> notify_;
  Found found_;
  RunNumber lastRun_ = 0;
  std::optional<HistoryWriter> historyWriter_;
  FileWriter fileWriter_{syncer_, [this](const std::string& path) { noteMissing(path); }};
  std::set<RunNumber> failedSummaries_;  // only the summariser touches it
  std::atomic<bool> syncing_ = false;
  std::atomic<bool> closed_ = false;
  std::atomic<bool> failed_ = false;
  std::mutex mutex_;
  std::vector<Diagnostic> messages_;
  Worker syncer_;
  Worker summariser_;
};

}  // namespace tactus::data
