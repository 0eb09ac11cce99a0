#include "stdlib/storage/store.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "stdlib/storage/writers.hpp"
#include "vm/text/strings.hpp"

namespace tactus {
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

Store::Store(StorageSettings settings, EventLoop& loop, Reporter& reporter)
    : settings_(std::move(settings)),
      loop_(loop),
      reporter_(reporter),
      writers_(std::make_shared<Writers>(settings_.folder)),
      startedAt_(Clock(Clock::Kind::Monotonic).calendarNow()),
      watchTimer_(loop.realTimers()),
      hold_(loop) {}

Store::~Store() { writers_->giveUp(); }

void Store::prepare(bool willStore) {
  if (discards()) return;
  const DataFolder& folder = writers_->folder;
  if (willStore || settings_.wasNamed) {
    folder.state() == DataFolder::State::Absent ? folder.checkCanBeMade() : open();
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
  if (std::exchange(dropped_, 0) > 0)
    log({.level = Event::Level::Warning,
         .text = "not all events from before the first data were kept; --out keeps all"});
  // The clock is set once more, before the machine starts.
  watchTimer_.at(0, [this] { watch(); });
}

void Store::enter(RunNumber run, std::int64_t cycle) {
  run_ = run;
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
    }
  }
  if (finishing_ || overflows()) return;
  add(Entry::Event,
      {loop_.clock().calendarNow(), run_, Event::kindNames[static_cast<std::size_t>(event.kind)],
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
  if (!overflows())
    add(Entry::Sample, {point, time, run_, value, static_cast<std::int64_t>(quality)});
}

std::uint32_t Store::beginFile(StreamHeader& header) {
  header.run = run_;
  header.cycle = cycle_;
  header.writer = startedAt_;
  header.serial = ++files_;
  beginFileRecord(record_, FileStep::Begin, files_);
  record_ +=
      fmt::format("{}/{}{}", writers_->folder.runPath(run_), fileNameOf(header), unfinishedEnding);
  record_ += '\0' + encodeHeader(header);
  endFileRecord(record_);
  if (!discards()) writers_->rows.add(record_);
  return files_;
}

void Store::addRow(std::string_view record) {
  if (overflows()) return;
  largestRow_ = std::max(largestRow_, record.size());
  writers_->rows.add(record);
}

void Store::completeFile(std::uint32_t file) {
  beginFileRecord(record_, FileStep::Complete, file);
  endFileRecord(record_);
  if (!discards()) writers_->rows.add(record_);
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

std::function<void()> Store::barrier() {
  if (!isOpen_ || trouble_ != Trouble::None || writers_->backlog() == 0) return [] {};
  return [writers = writers_, rows = writers_->rows.mark(), history = writers_->history.mark()] {
    writers->rows.await(rows, slowWrite / 2);
    writers->history.await(history, slowWrite / 2);
  };
}

void Store::watch() {
  const Nanoseconds now = loop_.realTimers().now();
  watchTimer_.after(std::min(watchPeriod, settings_.syncPeriod), [this] { watch(); });
  if (now - lastSync_ >= settings_.syncPeriod && writers_->beginSync()) lastSync_ = now;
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

bool Store::confirm() {
  if (!isOpen_) return true;
  const std::size_t unwritten = writers_->backlog();
  const bool closed = writers_->isClosed();
  for (Diagnostic& message : writers_->takeMessages()) reporter_.report(std::move(message));
  if (unwritten > 0) {
    reporter_.report({.message = fmt::format("{} of data are lost: they couldn't be written to {}",
                                             counted(unwritten, "byte"), path())});
  }
  if (dropped_ > 0) {
    reporter_.report(
        {.message = fmt::format("{} rows, values and events were lost while the buffer was full",
                                dropped_)});
  }
  if (!closed && unwritten == 0)
    reporter_.warn(fmt::format("the next start will complete the files in {}", path()));
  return closed && dropped_ == 0 && !writers_->hasFailed();
}

}  // namespace tactus
