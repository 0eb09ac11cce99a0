#include "data/service/data_path.hpp"

#include <fmt/core.h>

#include "vm/bytecode/archive.hpp"
#include "vm/fsm/engine.hpp"
#include "vm/fsm/machines.hpp"
#include "vm/sequence/sequencer.hpp"
#include "vm/tasks/core.hpp"
#include "vm/tasks/unwind.hpp"

namespace tactus::data {
namespace {

constexpr Nanoseconds repeatsPatience = 10 * second;

}  // namespace

DataPath::DataPath(vm::Core& core, DataSettings settings, Reporter& announcer)
    : store(std::move(settings.storage), core.loop(), core.reporter()),
      points(core, store, announcer),
      streams(core, store),
      runs(core, store, points, streams),
      heartbeats(core, points, streams),
      texts(core, store),
      core_(core),
      unstarted_(std::move(settings.heartbeats)),
      repeatsTimer_(core.loop().realTimers()) {
  core.add(*this);
  store.observeTrouble(
      [this](Store::Trouble trouble, const std::string& why) { raiseAlarm(trouble, why); });
  core.part<vm::fsm::Machines>().observeStates([this](const vm::fsm::Object& object) {
    if (object.peek().original != nullptr || object.type->builtIn || !store.takesEvents()) return;
    const vm::fsm::Population& population = vm::fsm::engineOf(core_).population();
    store.log({.kind = Event::Kind::State,
               .subject = population.nameOf(object),
               .text = population.model().symbols[object.state->name]});
  });
  for (const auto& [pattern, chosen] : settings.points) points.configure(pattern, chosen);
}

void DataPath::openStore() try { store.open(); } catch (const InputError& error) {
  throw ScriptError(error.what(), error.diagnostic.hint);
}

bool DataPath::isBehind(std::string_view stream) {
  constexpr std::size_t mostWaitingRows = 1000;
  return store.isCongested() || streams.obtain(stream).rows.size() > mostWaitingRows;
}

// A full disk must not keep a FINALLY block from its next command.
void DataPath::holdIfCongested(const vm::Call& call) {
  if (store.isCongested() && !vm::isCleaningUp(call.task()))
    store.whenUncongested(call.awaitRoom());
}

void DataPath::raiseAlarm(Store::Trouble trouble, const std::string& why) {
  constexpr std::array consequences = {
      "", "data waits in memory",
      "data waits in memory, and writing is tried again; make room on that disk",
      "the buffer is full, so RECORD and PUT wait; make room on that disk"};
  const bool isOver = trouble == Store::Trouble::None;
  core_.reporter().report(
      {isOver ? Severity::Note
              : (trouble == Store::Trouble::Slow ? Severity::Warning : Severity::Error),
       {},
       isOver ? "the data is being written again" : why,
       consequences[static_cast<std::size_t>(trouble)]});
  if (store.isFinishing()) return;
  try {
    constexpr std::string_view name = storageTroublePoint;
    if (points.find(name) == nullptr || !points.find(name)->alarm)
      points.configure(name, {.alarm = AlarmRule{{{{.high = 0}, {.high = 1}, {.high = 2}}}}});
    points.set(points.obtain(name), vm::Value(static_cast<double>(trouble)), Quality::Good);
    points.propagate(false);
  } catch (const ScriptError& error) {
    core_.reporter().warn(error.what());
  }
}

void DataPath::start() {
  for (HeartbeatSettings& settings : std::exchange(unstarted_, {}))
    heartbeats.define(std::move(settings));
}

void DataPath::stop() {
  heartbeats.stop();
  points.stop();
  streams.takeLastRows();
}

void DataPath::abandonWork() {
  streams.abandonHooks();
  points.derivations.stop();
}

void DataPath::finish() {
  streams.completeFiles(false);
  store.finish();
}

void DataPath::markRoots() const {
  points.markRoots();
  streams.markRoots();
  runs.markRoots();
}

void DataPath::archive(vm::Archive& archive) {
  archive.section("data", 1, [&] {
    journalHadData_ = archive.pass(store.isOpen());
    if (archive.pass(unstarted_.empty())) unstarted_.clear();
  });
  archive.section("points", 1, [&] { points.archive(archive); });
  archive.section("streams", 1, [&] { streams.archive(archive); });
  archive.section("runs", 1, [&] { runs.archive(archive); });
  archive.section("heartbeats", 1, [&] { heartbeats.archive(archive); });
  archive.section("text files", 1, [&] { texts.archive(archive); });
  journalHadInventory_ = archive.holds("inventory", 1);
  store.archive(archive);
}

std::vector<std::string> DataPath::findLosses() {
  if (journalHadData_ && !journalHadInventory_) {
    core_.reporter().warn(
        "this journal is of format 1, which doesn't say how much data had been stored",
        "look at the last rows and lines from before the crash: some may be missing, or come "
        "twice");
  }
  std::vector<std::string> losses = store.findLosses();
  for (std::string& shortened : texts.findShortened()) losses.push_back(std::move(shortened));
  return losses;
}

void DataPath::resume() {
  if (journalHadData_) store.open();
  texts.resume();
  runs.resume();
  store.expectRepeats(runs.interrupted());
  awaitRepeats();
  points.resume();
}

// A script that has taken another way this time must not have an equal row left out hours later.
void DataPath::awaitRepeats() {
  if (store.repeats() == nullptr) return;
  repeatsTimer_.after(repeatsPatience, [this, left = store.repeats()->count(),
                                        wasPaused = core_.part<vm::Sequencer>().isPaused()] {
    Repeats* repeats = store.repeats();
    if (repeats != nullptr && repeats->count() == left && !wasPaused) *repeats = {};
    awaitRepeats();
  });
}

}  // namespace tactus::data
