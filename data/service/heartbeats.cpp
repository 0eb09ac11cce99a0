#include "data/service/heartbeats.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "vm/bytecode/archive.hpp"
#include "vm/tasks/core.hpp"

namespace tactus::data {

void archiveItem(vm::Archive& archive, HeartbeatSettings& settings) {
  archive(settings.stream, settings.points, settings.period);
}

void Heartbeats::define(HeartbeatSettings settings) {
  const Stream& stream = streams_.obtain(settings.stream);
  // A point that is named has its column from the first row on.
  for (const std::string& pattern : settings.points) {
    if (!isPattern(pattern)) points_.obtain(pattern);
  }
  beats_.remove_if(
      [&stream](const Beat& beat) { return equalIgnoringCase(beat.settings.stream, stream.name); });
  if (settings.points.empty() || stopped_) return;
  Beat& beat = beats_.emplace_back(std::move(settings), core_.loop().timers());
  schedule(beat, multipleAfter(core_.loop().clock().calendarNow(), beat.settings.period));
}

// Each wait is worked out anew, so the beats follow the computer's clock as that is corrected.
void Heartbeats::schedule(Beat& beat, Nanoseconds due) {
  const vm::Clock& clock = core_.loop().clock();
  beat.timer.after(std::max<Nanoseconds>(due - clock.calendarNow(), 0), [this, &beat, &clock, due] {
    const Nanoseconds period = beat.settings.period;
    const Nanoseconds now = clock.calendarNow();
    const Nanoseconds time = now > due - period && now < due ? due : now - (now % period);
    if (time > due) {
      core_.reporter().warn(fmt::format("the heartbeat {} missed {}", beat.settings.stream,
                                        counted((time - due) / period, "beat")));
    }
    schedule(beat, time + period);
    sample(beat, time);
  });
}

void Heartbeats::sample(Beat& beat, Nanoseconds time) try {
  const auto& patterns = beat.settings.points;
  const std::size_t before = beat.sampled.size();
  const std::size_t seen = std::exchange(beat.pointsSeen, points_.all().size());
  for (const std::string& pattern : patterns) {
    for (std::size_t index = seen; index < beat.pointsSeen; ++index) {
      const Point* point = &points_.all()[index];
      const auto added = beat.sampled.begin() + static_cast<std::ptrdiff_t>(before);
      if (matchesPattern(point->name, pattern) && beat.sampled.size() <= limits::fields &&
          std::find(added, beat.sampled.end(), point) == beat.sampled.end())
        beat.sampled.push_back(point);
    }
  }
  if (beat.sampled.empty()) return;
  Stream& stream = streams_.obtain(beat.settings.stream);
  vm::Heap& heap = core_.heap();
  const vm::Value fields = heap.mapFor(beat.sampled.size());
  for (const Point* point : beat.sampled) {
    if (!point->unit.empty()) stream.writer.setUnit(point->name, point->unit);
    heap.add(fields.map(), heap.text(point->name),
             point->value.isText() && !point->isUsable() ? heap.text("") : point->reading());
  }
  streams_.record(stream, {fields, time}, false);
} catch (const ScriptError& error) {
  streams_.noteLoss();
  core_.reporter().report({.message = fmt::format("the heartbeat {} lost a row: {}",
                                                  beat.settings.stream, error.what())});
}

void Heartbeats::stop() {
  stopped_ = true;
  beats_.clear();
}

void Heartbeats::archive(vm::Archive& archive) {
  std::vector<HeartbeatSettings> all;
  all.reserve(beats_.size());
  for (const Beat& beat : beats_) all.push_back(beat.settings);
  archive(stopped_, all);
  if (!archive.isReading()) return;
  for (HeartbeatSettings& settings : all) define(std::move(settings));
}

}  // namespace tactus::data
