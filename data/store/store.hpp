// The VM thread's way to the data folder. Nothing here waits for the disk, except to claim it.
#pragma once

#include <functional>
#include <memory>
#include <string>

#include "base/diagnostics/diagnostic.hpp"
#include "data/files/history.hpp"
#include "data/files/inventory.hpp"
#include "data/files/stream_format.hpp"
#include "data/store/repeats.hpp"
#include "data/store/settings.hpp"
#include "vm/events/event_loop.hpp"

namespace tactus::vm {
class Archive;
}

namespace tactus::data {

class Writers;

class Store {
 public:
  enum class Trouble : std::uint8_t { None, Slow, Failing, Full };

  Store(StorageSettings settings, vm::EventLoop& loop, Reporter& reporter);
  ~Store();
  Store(const Store&) = delete;
  Store& operator=(const Store&) = delete;

  // Before anything runs: refuses a folder that can't be used, and begins to mend one that a crash
  // has left. It makes none. Throws InputError.
  void prepare(bool willStore);
  // Needed before rows, samples and runs. Throws InputError.
  void open();
  [[nodiscard]] bool isOpen() const { return isOpen_; }
  [[nodiscard]] bool discards() const { return settings_.discards; }
  [[nodiscard]] const std::string& path() const { return settings_.folder; }
  void observeTrouble(std::function<void(Trouble, const std::string& why)> observer) {
    onTrouble_ = std::move(observer);
  }

  // Sets the run and cycle that all later data belongs to.
  void enter(RunNumber run, std::int64_t cycle);
  [[nodiscard]] RunNumber run() const { return run_; }
  [[nodiscard]] std::int64_t cycle() const { return cycle_; }

  // Until the folder is open, the first events are kept for it.
  void log(const Event& event);
  // False if an event would only be dropped, so that the caller needn't make it.
  [[nodiscard]] bool takesEvents() const { return isOpen_ || dropped_ == 0; }
  void add(Entry entry, std::initializer_list<Cell> cells);
  // Gives the number that its samples go by.
  std::int64_t declarePoint(std::string_view name, std::string_view unit);
  void addSample(std::int64_t point, Nanoseconds time, const Cell& value, Quality quality);

  // Fills in the header's run, cycle and order.
  std::uint32_t beginFile(StreamHeader& header);
  void addRow(std::uint32_t file, std::string_view record);
  void completeFile(std::uint32_t file);

  // What was added last came from outside, so a resumed script wouldn't record it again.
  void noteReading();
  // A row or value never got here. Its producer has said why; confirm() will fail.
  void noteLoss() { ++lost_; }

  // Gives a function that reserves the next run's number. Any thread may call it, one call at a
  // time. It throws StorageError.
  std::function<RunNumber()> runReserver();
  // Has the NeXus file written for a run whose end and files have been handed over.
  void summarise(RunNumber run);

  // Whether the disk is so far behind that producers which can wait should do so.
  [[nodiscard]] bool isCongested();
  void whenUncongested(std::function<void()> callback) { waiting_.push_back(std::move(callback)); }
  // Gives a function for another thread. That waits, for a second at most, until all that has been
  // handed over so far would outlast a kill, and says whether it would.
  std::function<bool()> barrier();
  // Whether data waits in memory for a disk that is slow or full.
  [[nodiscard]] bool isStuck() const;
  // Whether it is stuck, and readings from outside are among what waits.
  [[nodiscard]] bool holdsBackReadings() const;
  // A number that grows with all that is handed over.
  [[nodiscard]] std::uint64_t growth() const;

  void archive(vm::Archive& archive);
  // After a journal has been read: what it says was stored, and isn't in the folder.
  std::vector<std::string> findLosses();
  // Where that journal's process stored, or nothing if this one stores there too.
  [[nodiscard]] std::string earlierFolder() const;
  void acceptGap() { hasGap_ = true; }
  // Once the interrupted `run` has been continued: looks for what the script will record again.
  void expectRepeats(RunNumber run);
  // Gives null unless a resumed script is expected to repeat rows or values.
  Repeats* repeats() { return repeats_.isEmpty() ? nullptr : &repeats_; }

  // Begins to write all that is left, and to close.
  void finish();
  [[nodiscard]] bool isFinishing() const { return finishing_; }
  [[nodiscard]] bool isFinished() const;
  [[nodiscard]] Trouble trouble() const { return trouble_; }
  // Gives up on the rest, and reports it. False if anything is lost, or is left to the next start.
  bool confirm();
  // confirm() calls this, unless data is left in memory, and says whether nothing was ever lost.
  void whenAllIsWritten(std::function<void(bool isWhole)> callback) {
    onAllWritten_ = std::move(callback);
  }

 private:
  [[nodiscard]] bool overflows();
  void watch();
  void check();
  bool reportLosses();

  StorageSettings settings_;
  vm::EventLoop& loop_;
  Reporter& reporter_;
  std::shared_ptr<Writers> writers_;
  std::function<void(Trouble, const std::string&)> onTrouble_;
  std::function<void(bool)> onAllWritten_;
  Inventory inventory_;
  std::optional<Inventory> earlier_;  // from a journal
  Repeats repeats_;
  Repeats earlierRepeats_;  // those that the journal's process was itself still expecting
  RunNumber run_ = 0;
  std::int64_t cycle_ = 0;
  std::int64_t points_ = 0;
  std::string record_;
  bool isOpen_ = false;
  bool triedToOpen_ = false;
  bool finishing_ = false;
  Trouble trouble_ = Trouble::None;
  std::size_t dropped_ = 0;
  std::size_t lost_ = 0;
  bool hasGap_ = false;
  // Places in the spools: behind the last reading, and up to where rows are being or have been
  // synced.
  std::uint64_t rowsReading_ = 0;
  std::uint64_t historyReading_ = 0;
  std::uint64_t rowsSyncing_ = 0;
  std::uint64_t rowsSynced_ = 0;
  std::size_t largestRow_ = 0;
  Nanoseconds lastSync_ = 0;
  std::vector<std::function<void()>> waiting_;
  vm::Timer watchTimer_;
  vm::EventLoop::TimeHold hold_;
};

}  // namespace tactus::data
