#include "data/store/store.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "base/text/strings.hpp"
#include "data/store/writers.hpp"
#include "vm/bytecode/archive.hpp"

namespace tactus::data {
namespace {

constexpr Nanoseconds watchPeriod = 50 * millisecond;
constexpr Nanoseconds slowWrite = second;
constexpr Nanoseconds slowSync = 10 * second;
// While the disk keeps up, a producer may be ahead by what is written in well under 0.2 s.
constexpr std::size_t rowsAhead = 8 * limits::mebibyte;
constexpr std::size_t historyAhead = limits::mebibyte;
constexpr std::size_t keptBeyondBuffer = 256 * limits::mebibyte;
constexpr std::size_t keptBeforeOpening = 4 * limits::mebibyte;

}  // namespace

Store::Store(StorageSettings settings, vm::EventLoop& loop, Reporter& reporter)
    : settings_(std::move(settings)),
      loop_(loop),
      reporter_(reporter),
      writers_(std::make_shared<Writers>(settings_.folder)),
      watchTimer_(loop.realTimers()),
      hold_(loop) {
  std::error_code ignored;
  inventory_.folder = std::filesystem::absolute(settings_.folder, ignored).lexically_normal();
  inventory_.writer = vm::Clock(vm::Clock::Kind::Monotonic).calendarNow();
}

Store::~Store() { writers_->giveUp(); }

void Store::prepare(bool willStore) {
  if (discards()) return;
  const DataFolder& folder = writers_->folder;
  if (willStore || settings_.wasNamed) {
    if (folder.state() != DataFolder::State::Absent) return open();
    folder.checkCanBeMade();
    inventory_.samplesBefore = 0;
    return;
  }
  try {
    if (folder.state() == DataFolder::State::LeftOpen) open();
  } catch (const InputError& error) {
    reporter_.warn(error.what());
  }
}

void Store::open() {
  if (isOpen_ || discards()) return;
  writers_->open([this, &loop = loop_, alive = std::weak_ptr(writers_)] {
    loop.post([this, alive] {
      if (!alive.expired()) check();
    });
  });
  isOpen_ = true;
  inventory_.samplesBefore = writers_->found().samples;
  inventory_.eventsBefore = writers_->found().events;
  if (std::exchange(dropped_, 0) > 0)
    log({.level = Event::Level::Warning,
         .text = "not all events from before the first data were kept; --out keeps all"});
  // The clock is set once more, before the program starts.
  watchTimer_.at(0, [this] { watch(); });
}

void Store::enter(RunNumber run, std::int64_t cycle) {
  // A later run is recorded whole, whatever the crash has left of an attempt at it.
  if (std::exchange(run_, run) != run && run != 0) repeats_ = {};
  cycle_ = cycle;
}

// Only for what can't be held back: polls, heartbeats, messages and clean-ups.
bool Store::overflows() {
  if (discards()) return true;
  // A producer is held back only after its row, which may be larger than the whole buffer.
  const std::size_t limit =
      isOpen_ ? settings_.bufferBytes + largestRow_ + keptBeyondBuffer : keptBeforeOpening;
  if (writers_->backlog() <= limit || (isOpen_ && trouble_ == Trouble::None)) return false;
  if (++dropped_ == 1 && isOpen_)
    reporter_.report(
        {.message = "data is being lost: the disk takes none, and the buffer is full"});
  return true;
}

void Store::log(const Event& event) {
  if (settings_.wasNamed && !std::exchange(triedToOpen_, true)) {
    try {
      open();
    } catch (const InputError& error) {
      reporter_.report(error.diagnostic);
      hasGap_ = true;
    }
  }
  if (finishing_ || overflows()) return;
  inventory_.lastEvent = {inventory_.lastEvent.number + 1, loop_.clock().calendarNow()};
  if (event.kind == Event::Kind::Run) inventory_.lastRunEvent = inventory_.lastEvent;
  add(Entry::Event,
      {inventory_.lastEvent.time, run_, Event::kindNames[static_cast<std::size_t>(event.kind)],
       Event::levelNames[static_cast<std::size_t>(event.level)], event.subject, event.text});
}

void Store::add(Entry entry, std::initializer_list<Cell> cells) {
  if (finishing_ || discards()) return;
  encodeEntry(record_, entry, cells);
  writers_->history.add(record_);
}

std::int64_t Store::declarePoint(std::string_view name, std::string_view unit) {
  add(Entry::Point, {points_, name, unit});
  return points_++;
}

void Store::addSample(std::int64_t point, Nanoseconds time, const Cell& value, Quality quality) {
  if (overflows()) return;
  inventory_.lastSample = {inventory_.lastSample.number + 1, time};
  add(Entry::Sample, {point, time, run_, value, static_cast<std::int64_t>(quality)});
}

std::uint32_t Store::beginFile(StreamHeader& header) {
  header.run = run_;
  header.cycle = cycle_;
  header.writer = inventory_.writer;
  const std::uint32_t file = ++inventory_.lastFile;
  header.serial = file;
  if (discards()) return file;
  const std::string encoded = encodeHeader(header);
  inventory_.files[file] = {.stream = header.stream, .run = run_, .bytes = encoded.size()};
  beginFileRecord(record_, FileStep::Begin, file);
  record_ +=
      fmt::format("{}/{}{}", writers_->folder.runPath(run_), fileNameOf(header), unfinishedEnding);
  record_ += '\0' + encoded;
  endFileRecord(record_);
  writers_->rows.add(record_);
  return file;
}

void Store::addRow(std::uint32_t file, std::string_view record) {
  if (overflows()) return;
  largestRow_ = std::max(largestRow_, record.size());
  writers_->rows.add(record);
  Inventory::File& listed = inventory_.files.at(file);
  listed.bytes += record.size() - fileRecordPrefix;
  ++listed.rows;
}

void Store::completeFile(std::uint32_t file) {
  if (discards()) return;
  beginFileRecord(record_, FileStep::Complete, file);
  endFileRecord(record_);
  writers_->rows.add(record_);
  inventory_.files.at(file).completedAt = writers_->rows.mark();
}

void Store::noteReading() {
  rowsReading_ = writers_->rows.mark();
  historyReading_ = writers_->history.mark();
}

std::function<RunNumber()> Store::runReserver() {
  if (discards()) return [last = std::make_shared<RunNumber>()] { return ++*last; };
  return [writers = writers_] { return writers->reserveRun(); };
}

void Store::summarise(RunNumber run) {
  if (!discards()) writers_->summarise(run);
}

bool Store::isCongested() {
  const bool congested = trouble_ == Trouble::None
                             ? isOpen_ && (writers_->rows.backlog() > rowsAhead ||
                                           writers_->history.backlog() > historyAhead)
                             : writers_->backlog() > settings_.bufferBytes;
  hold_.set(congested);
  if (congested) writers_->wantsNotice = true;
  return congested;
}

std::function<bool()> Store::barrier() {
  if (!isOpen_ || writers_->backlog() == 0) return [] { return true; };
  if (trouble_ != Trouble::None) return [] { return false; };
  return [writers = writers_, rows = writers_->rows.mark(), history = writers_->history.mark()] {
    const bool hasRows = writers->rows.await(rows, slowWrite / 2);
    return writers->history.await(history, slowWrite / 2) && hasRows;
  };
}

bool Store::isStuck() const { return trouble_ != Trouble::None && writers_->backlog() > 0; }

bool Store::holdsBackReadings() const {
  return isStuck() &&
         (writers_->rows.written() < rowsReading_ || writers_->history.written() < historyReading_);
}

std::uint64_t Store::growth() const { return writers_->rows.mark() + writers_->history.mark(); }

void Store::archive(vm::Archive& archive) {
  archive.section("inventory", 1, [&] {
    archive(archive.isReading() ? earlier_.emplace() : inventory_, lost_, hasGap_);
    // Before the folder is open, only events are dropped, and that is no failure.
    const std::size_t dropped = archive.pass(isOpen_ ? dropped_ : 0);
    if (archive.isReading()) lost_ += dropped;
  });
  archive.section("repeats", 1, [&] { archive(archive.isReading() ? earlierRepeats_ : repeats_); });
}

std::vector<std::string> Store::findLosses() {
  if (!earlier_) return {};
  Shortfall shortfall = findShortfall(*earlier_, writers_->folder);
  if (shortfall.losses.empty() && shortfall.lacksEvents)
    reporter_.warn(fmt::format("the log in {} lacks entries from before the crash", path()));
  return std::move(shortfall.losses);
}

std::string Store::earlierFolder() const {
  std::error_code ignored;
  const bool isSame = !earlier_ || earlier_->folder == inventory_.folder ||
                      std::filesystem::equivalent(earlier_->folder, path(), ignored);
  return isSame ? "" : earlier_->folder;
}

void Store::expectRepeats(RunNumber run) try {
  repeats_ = std::move(earlierRepeats_);
  if (!earlier_) return;
  repeats_.addSurplus(*earlier_, writers_->folder, run);
  // The killed process may have got beyond the run's end.
  if (run != 0) repeats_.addSurplus(*earlier_, writers_->folder, 0);
} catch (const StorageError& error) {
  reporter_.warn(error.what(), "the last rows from before the crash may be stored twice");
}

void Store::watch() {
  const Nanoseconds now = loop_.realTimers().now();
  watchTimer_.after(std::min(watchPeriod, settings_.syncPeriod), [this] { watch(); });
  const Spool::Mark written = writers_->rows.written();
  if (now - lastSync_ >= settings_.syncPeriod && writers_->beginSync()) {
    lastSync_ = now;
    rowsSynced_ = std::exchange(rowsSyncing_, written);
  }
  inventory_.forgetSafeFiles(run_, written, rowsSynced_);
  check();
}

void Store::check() {
  for (Diagnostic& message : writers_->takeMessages()) reporter_.report(std::move(message));
  const Spool::Health rows = writers_->rows.health();
  const Spool::Health history = writers_->history.health();
  std::string why = rows.problem.empty() ? history.problem : rows.problem;
  Trouble now = why.empty() ? Trouble::None : Trouble::Failing;
  const bool syncLags = writers_->isSyncing() && loop_.realTimers().now() - lastSync_ > slowSync;
  if (why.empty() && (std::max(rows.delay, history.delay) > slowWrite || syncLags)) {
    now = Trouble::Slow;
    why = fmt::format("the disk of {} doesn't keep up", path());
  }
  // Once full, it stays so until half the buffer is free, or the alarm would flicker.
  if (now != Trouble::None &&
      writers_->backlog() > settings_.bufferBytes / (trouble_ == Trouble::Full ? 2 : 1))
    now = Trouble::Full;
  if (std::exchange(trouble_, now) != now && onTrouble_) onTrouble_(now, why);
  if (isCongested()) return;
  for (const auto& callback : std::exchange(waiting_, {})) callback();
}

void Store::finish() {
  if (!std::exchange(finishing_, true) && isOpen_) writers_->close();
}

bool Store::isFinished() const { return !isOpen_ || writers_->isClosed(); }

// Says whether there were any.
bool Store::reportLosses() {
  const std::size_t dropped = isOpen_ ? dropped_ : 0;
  if (dropped > 0) {
    reporter_.report(
        {.message = fmt::format("{} rows, values and events were lost while the buffer was full",
                                dropped)});
  }
  if (lost_ > 0) {
    reporter_.report(
        {.message =
             fmt::format("the data is incomplete: {} couldn't be kept",
                         lost_ == 1 ? "1 row or value" : fmt::format("{} rows or values", lost_))});
  }
  if (hasGap_) reporter_.report({.message = fmt::format("the data in {} has a gap", path())});
  return dropped > 0 || lost_ > 0 || hasGap_;
}

bool Store::confirm() {
  const std::size_t unwritten = isOpen_ ? writers_->backlog() : 0;
  const bool closed = isFinished();
  for (Diagnostic& message : writers_->takeMessages()) reporter_.report(std::move(message));
  if (unwritten > 0) {
    reporter_.report({.message = fmt::format("{} of data are lost: they couldn't be written to {}",
                                             counted(unwritten, "byte"), path())});
  }
  const bool isWhole = !reportLosses();
  if (!closed && unwritten == 0)
    reporter_.warn(fmt::format("the next start will complete the files in {}", path()));
  if (unwritten == 0 && onAllWritten_) onAllWritten_(isWhole);
  return closed && isWhole && !writers_->hasFailed();
}

}  // namespace tactus::data
