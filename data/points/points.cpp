#include "data/points/points.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/text/suggest.hpp"
#include "data/store/store.hpp"
#include "vm/bytecode/archive.hpp"
#include "vm/fsm/status.hpp"
#include "vm/hooks/event_hooks.hpp"
#include "vm/tasks/core.hpp"

namespace tactus::data {
namespace {

bool differs(vm::Value a, vm::Value b, double deadband) {
  if (!a.sameKindAs(b)) return true;
  if (a.isText()) return a.text().view() != b.text().view();
  return a.bits() != b.bits() && !(std::abs(a.number() - b.number()) <= deadband);
}

}  // namespace

Point* Points::find(std::string_view name) const {
  const auto found = byName_.find(name);
  return found == byName_.end() ? nullptr : found->second;
}

Point& Points::obtain(std::string_view name) {
  if (Point* known = find(name)) return *known;
  checkName(name, "point");
  if (all_.size() >= limits::points)
    throw ScriptError(fmt::format("there are more points than the limit of {}", limits::points));
  Point& point =
      all_.emplace_back(Point{.name = std::string(name), .heardAt = core_.loop().clock().now()});
  byName_.emplace(point.name, &point);
  PointSettings settings;
  for (const auto& [pattern, more] : patterns_) {
    if (matchesPattern(name, pattern)) settings.overlay(more);
  }
  apply(point, settings);
  return point;
}

Point& Points::named(std::string_view name) const {
  if (Point* known = find(name)) return *known;
  Suggester suggester(name);
  for (const Point& point : all_) suggester.consider(point.name);
  throw ScriptError(fmt::format("there is no point {}", excerpt(name)), suggester.hint());
}

std::vector<Point*> Points::matching(std::string_view pattern) {
  if (!isPattern(pattern))
    return find(pattern) == nullptr ? std::vector<Point*>() : std::vector{find(pattern)};
  std::vector<Point*> found;
  for (Point& point : all_) {
    if (matchesPattern(point.name, pattern)) found.push_back(&point);
  }
  return found;
}

std::vector<Point*> Points::alarming(std::string_view pattern) {
  std::vector<Point*> found = matching(pattern);
  std::erase_if(
      found, [](const Point* point) { return !point->alarm || !point->alarm->needsAttention(); });
  std::stable_sort(found.begin(), found.end(),
                   [](const Point* a, const Point* b) { return a->status() > b->status(); });
  return found;
}

void Points::configure(std::string_view pattern, const PointSettings& settings) {
  if (!isPattern(pattern)) {
    apply(obtain(pattern), settings);
    return;
  }
  for (Point* point : matching(pattern)) apply(*point, settings);
  // Those that this one overrules altogether would only pile up.
  std::erase_if(patterns_, [&](const auto& earlier) {
    const PointSettings& old = earlier.second;
    return equalIgnoringCase(earlier.first, pattern) && (!old.unit || settings.unit) &&
           (!old.deadband || settings.deadband) && (!old.staleAfter || settings.staleAfter) &&
           (!old.alarm || settings.alarm);
  });
  patterns_.emplace_back(pattern, settings);
}

void Points::apply(Point& point, const PointSettings& settings) {
  if (settings.unit && std::exchange(point.unit, *settings.unit) != point.unit)
    point.storedAs.reset();
  point.deadband = settings.deadband.value_or(point.deadband);
  if (settings.staleAfter) {
    point.staleAfter = *settings.staleAfter;
    point.staleTimer.reset();
    watchAge(point);
  }
  if (settings.alarm && alarms.setRule(point, *settings.alarm) && point.time != 0)
    announce(point, core_.loop().clock().calendarNow());
}

void Points::set(Point& point, vm::Value value, Quality quality, Nanoseconds time) {
  const vm::Clock& clock = core_.loop().clock();
  const bool repeatsFailure = value.isUnset() && point.time != 0 && point.quality == quality;
  point.heardAt = clock.now();
  watchAge(point);
  if (repeatsFailure) return;
  if (!value.isUnset()) point.value = value;
  point.quality = quality;
  point.time = time != 0 ? time : clock.calendarNow();
  const bool statusChanged = alarms.review(point);
  const bool changed = statusChanged || point.announcedQuality != quality ||
                       differs(point.value, point.announced, point.deadband);
  if (changed || point.deadband == 0) store(point, value, point.time);
  if (changed) announce(point, point.time);
  derivations.inputChanged(point);
}

void Points::store(Point& point, vm::Value value, Nanoseconds time) {
  if (observer_) observer_(point);
  if (!store_.isOpen()) return;
  const vm::Task* task = core_.scheduler().running();
  const bool mayRecur =
      point.derivation != nullptr || (task != nullptr && task->role != vm::Task::Role::Operator);
  Repeats* repeats = mayRecur ? store_.repeats() : nullptr;
  if (repeats != nullptr && repeats->takeSample(point.name, toCell(value), point.quality)) return;
  if (!point.storedAs) point.storedAs = store_.declarePoint(point.name, point.unit);
  store_.addSample(*point.storedAs, time, toCell(value), point.quality);
  if (!mayRecur && point.name != storageTroublePoint) store_.noteReading();
}

// The timer isn't moved with each value, but looks again when it fires.
void Points::watchAge(Point& point) {
  if (point.staleTimer || point.staleAfter == 0 || stopped_) return;
  point.staleTimer = std::make_unique<vm::Timer>(core_.loop().timers());
  point.staleTimer->at(later(point.heardAt, point.staleAfter + 1), [this, &point] {
    const std::unique_ptr<vm::Timer> fired = std::move(point.staleTimer);
    if (core_.loop().clock().now() - point.heardAt > point.staleAfter) return turnStale(point);
    watchAge(point);
  });
}

void Points::turnStale(Point& point) {
  if (point.time != 0 && !point.isUsable()) return;
  const Nanoseconds now = core_.loop().clock().calendarNow();
  if (point.time == 0) point.time = now;
  point.quality = Quality::Stale;
  alarms.review(point);
  store(point, vm::Value(), now);
  announce(point, now);
  derivations.inputChanged(point);
  propagate(false);
}

void Points::announce(Point& point, Nanoseconds time) {
  const vm::Value previous = std::exchange(point.announced, point.value);
  point.announcedQuality = point.quality;
  for (const vm::EventHooks::Id hook :
       core_.part<vm::EventHooks>().find(point.listeners, vm::Topic::Change, point.name))
    notices_.emplace_back(
        hook, Notice{&point, point.reading(), previous, point.quality, point.status(), time});
}

vm::Value Points::eventFor(const Notice& notice) const {
  vm::Heap& heap = core_.heap();
  return heap.map(
      {{"name", heap.text(notice.point->name)},
       {"value", notice.value},
       {"previous", notice.previous.isUnset() ? vm::Value(double{NAN}) : notice.previous},
       {"quality", heap.text(qualityNames[static_cast<std::size_t>(notice.quality)])},
       {"status", heap.text(vm::fsm::statusNames[static_cast<std::size_t>(notice.status)])},
       {"node", heap.text(notice.point->node())},
       {"time", vm::Value(toSeconds(notice.time))}});
}

bool Points::propagate(bool atOnce) {
  vm::Scheduler& scheduler = core_.scheduler();
  if (scheduler.running() == nullptr) scheduler.wakeWatchers();
  bool done = derivations.run(atOnce);
  while (!notices_.empty()) {
    const auto [hook, notice] = notices_.front();
    notices_.pop_front();
    const vm::TaskId pass = core_.part<vm::EventHooks>().post(
        hook, [this, &notice = notice] { return eventFor(notice); });
    if (!atOnce || pass == 0 || scheduler.runAtOnce(pass)) continue;
    done = done && scheduler.find(pass)->wait.kind != vm::Wait::Kind::None;
  }
  return done;
}

void Points::stop() {
  stopped_ = true;
  for (Point& point : all_) point.staleTimer.reset();
}

void Points::reconnectAlarms() {
  alarms.forgetOwners();
  for (Point& point : all_) {
    if (point.alarm) alarms.connect(point);
  }
}

void Points::markRoots() const {
  for (const Point& point : all_) vm::Heap::mark(std::array{point.value, point.announced});
  for (const auto& [hook, notice] : notices_)
    vm::Heap::mark(std::array{notice.value, notice.previous});
  derivations.markRoots();
}

void Points::archive(vm::Archive& archive) {
  archive(patterns_, stopped_);
  const std::size_t count = archive.count(all_.size());
  for (std::size_t index = 0; index < count; ++index) {
    const std::string name = archive.pass(archive.isReading() ? std::string() : all_[index].name);
    Point& point = archive.isReading() ? obtain(name) : all_[index];
    archive(point.unit, point.value, point.quality, point.time, point.staleAfter, point.deadband,
            point.announced, point.announcedQuality);
    if (!archive.pass(point.alarm != nullptr)) {
      point.alarm.reset();
      continue;
    }
    if (!point.alarm) point.alarm = std::make_unique<Alarm>();
    Alarm& alarm = *point.alarm;
    archive(alarm.rule, alarm.verdict.status, alarm.verdict.isAbove, alarm.status, alarm.unseen,
            alarm.since, alarm.masked);
  }
  derivations.archive(archive);
}

// The script's clock stood still meanwhile, but the values have aged.
void Points::resume() {
  const vm::Clock& clock = core_.loop().clock();
  for (Point& point : all_) {
    point.staleTimer.reset();
    point.heardAt =
        clock.now() -
        (point.time == 0 ? 0 : std::max<Nanoseconds>(clock.calendarNow() - point.time, 0));
    if (point.staleAfter > 0 && clock.now() - point.heardAt > point.staleAfter) {
      turnStale(point);
    } else {
      watchAge(point);
    }
  }
  reconnectAlarms();
  propagate(false);
}

}  // namespace tactus::data
