#include "data/points/alarms.hpp"

#include <fmt/core.h>

#include "data/store/store.hpp"
#include "vm/fsm/engine.hpp"
#include "vm/fsm/hierarchy.hpp"
#include "vm/fsm/machines.hpp"
#include "vm/tasks/core.hpp"
#include "vm/values/display.hpp"

namespace tactus::data {
namespace {

using vm::fsm::Status;

std::size_t rank(Status status) { return static_cast<std::size_t>(status); }
Status contribution(const Alarm& alarm) { return alarm.masked ? Status::Ok : alarm.status; }

}  // namespace

std::string explainAlarm(const Point& point) {
  const Alarm& alarm = *point.alarm;
  const std::string_view quality = qualityNames[static_cast<std::size_t>(point.quality)];
  if (point.value.isUnset()) return fmt::format("{} has no value", point.name);
  if (!point.isUsable())
    return fmt::format("{} is {}; its last value is {}", point.name, quality, withUnit(point));
  std::string text = fmt::format("{} is {}", point.name, withUnit(point));
  if (!alarm.rule.canJudge(point.value)) return text + ", which is no usable value";
  if (alarm.verdict.status > Status::Ok) text += alarm.rule.explain(point.value, alarm.verdict);
  return point.quality == Quality::Good ? text : fmt::format("{}, and {}", text, quality);
}

bool Alarms::setRule(Point& point, const AlarmRule& rule) {
  if (rule.isEmpty() && !point.alarm) return false;
  const std::string ranges = vm::display(rule.toMap(core_.heap()));
  if (point.alarm && ranges == vm::display(point.alarm->rule.toMap(core_.heap()))) return false;
  if (point.alarm)
    note(point, rule.isEmpty() ? "the alarm was removed" : "the limits are now " + ranges);
  if (rule.isEmpty()) {
    count(*point.alarm, Status::Uninitialized);
    return std::exchange(point.alarm, nullptr)->status != Status::Uninitialized;
  }
  if (!point.alarm) {
    point.alarm = std::make_unique<Alarm>();
    connect(point);
    if (point.alarm->owner == nullptr && point.node().find('/') != std::string_view::npos &&
        !core_.program().machines().domains.empty() && !core_.program().machines().createsObjects) {
      core_.reporter().warn(fmt::format(
          "the alarm of {} sets no status, because there is no node {}", point.name, point.node()));
    }
  }
  point.alarm->rule = rule;
  if (point.isUsable()) point.alarm->verdict = {};
  return review(point);
}

// A value that can't be trusted never makes an alarm milder.
bool Alarms::review(Point& point) {
  if (!point.alarm) return false;
  Alarm& alarm = *point.alarm;
  Status status = Status::Uninitialized;
  if (point.time != 0) {
    const bool judged = point.isUsable() && alarm.rule.canJudge(point.value);
    if (judged || (point.isUsable() && std::isinf(point.value.number()) &&
                   alarm.rule.canJudge(vm::Value(0.0))))
      alarm.verdict = alarm.rule.judge(point.value, alarm.verdict);
    const Status least = point.quality == Quality::Good ? Status::Ok : Status::Warning;
    status = std::max(alarm.verdict.status, judged ? least : Status::Error);
  }
  const Status before = std::exchange(alarm.status, status);
  if (before == status) return false;
  alarm.since = core_.loop().clock().calendarNow();
  if (status > before && !alarm.masked) alarm.unseen = std::max(alarm.unseen, status);
  if (alarm.owner == nullptr && core_.program().machines().createsObjects) connect(point);
  count(alarm, contribution(alarm));
  if (std::max(before, status) > Status::Ok) announce(point);
  return true;
}

void Alarms::announce(const Point& point) {
  const Alarm& alarm = *point.alarm;
  const std::string text =
      fmt::format("{}: alarm {}{}", explainAlarm(point),
                  alarm.status == Status::Ok ? "over" : vm::fsm::statusNames[rank(alarm.status)],
                  alarm.masked ? " (masked)" : "");
  const std::size_t level = rank(alarm.status) - rank(Status::Ok);
  store_.log({Event::Kind::Alarm, static_cast<Event::Level>(level), point.name, text});
  if (!alarm.masked)
    announcer_.report(
        {.severity = static_cast<Severity>(std::min<std::size_t>(level, 2)), .message = text});
}

void Alarms::note(const Point& point, std::string_view text) {
  store_.log({Event::Kind::Alarm, Event::Level::Note, point.name,
              fmt::format("{}: {}", point.name, text)});
}

bool Alarms::acknowledge(Point& point) {
  if (!point.alarm || point.alarm->unseen <= Status::Ok) return false;
  point.alarm->unseen = Status::Uninitialized;
  note(point, "acknowledged");
  return true;
}

bool Alarms::mask(Point& point, bool masked) {
  if (!point.alarm || point.alarm->masked == masked) return false;
  Alarm& alarm = *point.alarm;
  alarm.masked = masked;
  alarm.unseen = masked ? Status::Uninitialized : alarm.status;
  count(alarm, contribution(alarm));
  note(point, masked ? "masked" : "unmasked");
  if (!masked && alarm.status > Status::Ok) announce(point);
  return true;
}

void Alarms::connect(Point& point) {
  Alarm& alarm = *point.alarm;
  alarm.owner =
      point.node().empty() ? nullptr : vm::fsm::engineOf(core_).population().find(point.node());
  alarm.counted = Status::Uninitialized;
  count(alarm, contribution(alarm));
}

void Alarms::count(Alarm& alarm, Status status) {
  if (alarm.owner == nullptr) return;
  auto& counts = counts_[alarm.owner];
  if (alarm.counted != Status::Uninitialized) --counts[rank(alarm.counted)];
  if (status != Status::Uninitialized) ++counts[rank(status)];
  alarm.counted = status;
  std::size_t worst = counts.size() - 1;
  while (worst > 0 && counts[worst] == 0) --worst;
  vm::fsm::setAlarmStatus(*alarm.owner, static_cast<Status>(worst));
}

}  // namespace tactus::data
