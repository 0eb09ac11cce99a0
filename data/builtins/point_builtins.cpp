#include <fmt/core.h>

#include <algorithm>

#include "data/builtins/data_builtins.hpp"
#include "data/builtins/time_argument.hpp"
#include "data/service/data_path.hpp"
#include "vm/builtins/builtins.hpp"
#include "vm/fsm/status.hpp"
#include "vm/values/display.hpp"

namespace tactus::data {
namespace {

using std::string_view;
using Data = std::unique_ptr<DataPath>;

Quality qualityArgument(const vm::Call& call, std::size_t index, std::optional<string_view> given) {
  if (!given) return Quality::Good;
  return static_cast<Quality>(call.choice(index, qualityNames));
}

string_view nameOf(Quality quality) { return qualityNames[static_cast<std::size_t>(quality)]; }
string_view nameOf(vm::fsm::Status status) {
  return vm::fsm::statusNames[static_cast<std::size_t>(status)];
}

Point& settable(DataPath& data, string_view name, vm::Value value) {
  if (!value.isNumber() && !value.isText()) {
    throw ScriptError(fmt::format("a point holds a number or text, but {} would be {}", name,
                                  vm::describe(value)),
                      "RECORD takes lists");
  }
  data.openStore();
  Point& point = data.points.obtain(name);
  if (point.derivation != nullptr)
    throw ScriptError(fmt::format("{} is derived, so it can't be set", point.name));
  return point;
}

// Hooks and derived points get their turn before the task goes on.
void follow(const vm::Call& call, DataPath& data) {
  const bool done = data.points.propagate(true);
  data.holdIfCongested(call);
  if (!done && call.task().wait.kind == vm::Wait::Kind::None &&
      !data.points.derivations.isWorking(call.task()))
    call.scheduler().giveWay(call.task());
}

// A formula may name a point that comes later.
Point* lookUp(const vm::Call& call, Points& points, string_view name, bool usesValue) {
  if (!points.derivations.isWorking(call.task())) return points.find(name);
  Point& point = points.obtain(name);
  points.derivations.noteRead(point, usesValue);
  return &point;
}

vm::Value get(const vm::Call& call, Points& points, string_view name,
              std::optional<vm::Value> fallback) {
  const Point* found = lookUp(call, points, name, false);
  if (fallback && (found == nullptr || !found->isUsable())) return *fallback;
  lookUp(call, points, name, true);
  const Point& point = found != nullptr ? *found : points.named(name);
  if (point.time == 0) {
    const bool waits = point.derivation != nullptr && !point.derivation->lacks.empty();
    throw ScriptError(
        fmt::format("the point {} has no value yet", point.name),
        waits ? fmt::format("it is derived from {}, which has none", point.derivation->lacks)
              : "GET takes a default as its second argument");
  }
  if (point.value.isText() && !point.isUsable())
    throw ScriptError(fmt::format("the point {} is {}", point.name, nameOf(point.quality)));
  // A device's last command may be waiting for a ramp that shows only here.
  if (call.core().isWatchingWork())
    call.core().noteExchange(call.task(), point.name + ' ' + vm::display(point.reading()));
  return point.reading();
}

vm::Value inspect(vm::Heap& heap, const Point& point) {
  const Alarm none;
  const Alarm& alarm = point.alarm ? *point.alarm : none;
  return heap.map({{"name", heap.text(point.name)},
                   {"value", point.value.isUnset() ? vm::Value(double{NAN}) : point.value},
                   {"unit", heap.text(point.unit)},
                   {"quality", heap.text(nameOf(point.quality))},
                   {"time", vm::Value(point.time == 0 ? NAN : toSeconds(point.time))},
                   {"status", heap.text(nameOf(alarm.status))},
                   {"acknowledged", vm::Value::truth(alarm.unseen <= vm::fsm::Status::Ok)},
                   {"masked", vm::Value::truth(alarm.masked)},
                   {"alarm", alarm.rule.toMap(heap)}});
}

void derive(const vm::Call& call, DataPath& data, string_view name, std::uint32_t body,
            vm::Rest values) {
  data.openStore();
  vm::Hook formula{
      .body = body, .cells = {values.begin(), values.end()}, .armedBy = call.task().role};
  const vm::Function& function = call.program().functions[body];
  for (std::size_t index = 0; index < std::min<std::size_t>(values.size(), function.parameterCount);
       ++index)
    formula.names.push_back(function.locals[index].name);
  data.points.derivations.define(data.points.obtain(name), std::move(formula));
  follow(call, data);
}

// A name that is spelt out must have an alarm, so that a slip doesn't go unnoticed.
template <typename Change>
std::size_t changeAlarms(Points& points, string_view pattern, Change change) {
  if (!isPattern(pattern) && !points.named(pattern).alarm)
    throw ScriptError(fmt::format("the point {} has no alarm", pattern));
  const std::vector<Point*> chosen = points.matching(pattern);
  return std::count_if(chosen.begin(), chosen.end(),
                       [&change](Point* point) { return change(*point); });
}

void addValues(vm::Builtins& builtins, const Data& data) {
  using QualityName = std::optional<string_view>;
  builtins
      .add("PUT(point, value [, quality [, time]])",
           "Gives a point a number or text, and stores it. The quality is `good`, `uncertain`, "
           "`bad` or "
           "`invalid`. The time is as for `RECORD`.",
           [&data](vm::Call& call, string_view name, vm::Value value, QualityName quality,
                   std::optional<vm::Value> time) {
             const auto chosen = qualityArgument(call, 2, quality);
             const Nanoseconds when = time ? timeArgument(call, 3) : 0;
             data->points.set(settable(*data, name, value), value, chosen, when);
             follow(call, *data);
           })
      .storing();
  builtins
      .add("PUT_ALL(values [, quality])",
           "The same for a map of points and values. Hooks and derived points see them change "
           "together.",
           [&data](vm::Call& call, const vm::Map& values, QualityName quality) {
             const auto chosen = qualityArgument(call, 1, quality);
             std::vector<std::pair<Point*, vm::Value>> all;
             values.forEach([&](vm::Value key, vm::Value value) {
               all.emplace_back(&settable(*data, vm::display(key), value), value);
             });
             const Nanoseconds now = call.loop().clock().calendarNow();
             for (const auto& [point, value] : all) data->points.set(*point, value, chosen, now);
             follow(call, *data);
           })
      .storing();
  builtins
      .add("SETQUALITY(points, quality)",
           "Changes only the quality, of the points that match and aren't derived.",
           [&data](vm::Call& call, string_view pattern, string_view quality) {
             const auto chosen = qualityArgument(call, 1, quality);
             if (!isPattern(pattern)) settable(*data, pattern, vm::Value(0.0));
             data->openStore();
             for (Point* point : data->points.matching(pattern)) {
               if (point->derivation != nullptr ||
                   (point->value.isUnset() && chosen <= Quality::Uncertain))
                 continue;
               data->points.set(*point, chosen <= Quality::Uncertain ? point->value : vm::Value(),
                                chosen);
             }
             follow(call, *data);
           })
      .storing();
  builtins
      .add("GET(point [, default])",
           "Its value. A number that is stale, bad or invalid reads as NaN, and such text is an "
           "error, "
           "as is a point without a value. A default takes the place of all these.",
           [&data](vm::Call& call, string_view name, std::optional<vm::Value> fallback) {
             return get(call, data->points, name, fallback);
           })
      .quick()
      .plain();
  builtins.add("QUALITY(point)",
               "`good`, `uncertain`, `stale`, `bad` or, also before its first value, `invalid`.",
               [&data](vm::Call& call, string_view name) {
                 const Point* point = lookUp(call, data->points, name, false);
                 return nameOf((point != nullptr ? *point : data->points.named(name)).quality);
               });
  builtins.add("POINT(point)",
               "A map of its `name`, last `value`, `unit`, `quality` and `time`, and of its "
               "alarm's `status`, "
               "`acknowledged`, `masked` and ranges, as `alarm`.",
               [&data](vm::Call& call, string_view name) {
                 const Point* point = lookUp(call, data->points, name, false);
                 return inspect(call.heap(), point != nullptr ? *point : data->points.named(name));
               });
  builtins.add("POINTS(pattern)", "The names of the points that match.",
               [&data](vm::Call& call, string_view pattern) {
                 const vm::Value names = call.heap().list();
                 for (const Point* point : data->points.matching(pattern))
                   call.heap().append(names.list(), call.heap().text(point->name));
                 return names;
               });
  builtins.add("CONFIGURE_POINTS(points, settings)",
               "Sets the `unit`, `deadband`, `stale` age or `alarm` of a point, or of all that "
               "match, now or later.",
               [&data](vm::Call& call, string_view pattern, const vm::Map& settings) {
                 data->points.configure(pattern, PointSettings::from(settings));
                 follow(call, *data);
               });
}

void addAlarms(vm::Builtins& builtins, const Data& data) {
  builtins.add(
      "ALARM(points, ranges)",
      "Replaces the alarm of a point, or of all that match, now or later: "
      "`{warning: [1, 5], errorAbove: 8, hysteresis: 0.1}`, `{fatalWhen: TRUE}`, or `{}` for none.",
      [&data](vm::Call& call, string_view pattern, const vm::Map& ranges) {
        data->points.configure(pattern, {.alarm = AlarmRule::from(ranges)});
        follow(call, *data);
      });
  builtins.add("ALARMS([pattern])",
               "What `POINT` gives for each alarm that is on or unacknowledged, the worst first.",
               [&data](vm::Call& call, std::optional<string_view> pattern) {
                 const vm::Value list = call.heap().list();
                 for (const Point* point : data->points.alarming(pattern.value_or("*")))
                   call.heap().append(list.list(), inspect(call.heap(), *point));
                 return list;
               });
  builtins.add("ACKNOWLEDGE(points)",
               "Marks their alarms as seen, and gives how many weren't. The status stays.",
               [&data](string_view pattern) {
                 return changeAlarms(data->points, pattern, [&](Point& point) {
                   return data->points.alarms.acknowledge(point);
                 });
               });
  const auto masking = [&data](bool masked) {
    return [&data, masked](string_view pattern) {
      return changeAlarms(data->points, pattern,
                          [&](Point& point) { return data->points.alarms.mask(point, masked); });
    };
  };
  builtins.add(
      "MASK(points)",
      "Their alarms are still stored, but count as OK and aren't shown. Gives how many it changed.",
      masking(true));
  builtins.add("UNMASK(points)", "Undoes `MASK`.", masking(false));
}

}  // namespace

void addPointBuiltins(vm::Builtins& builtins, const Data& data) {
  builtins.beginTopic(vm::Builtins::statements);
  builtins
      .add("DERIVE(point, formula, values...)", "",
           [&data](vm::Call& call, string_view name, std::size_t formula, vm::Rest values) {
             derive(call, *data, name, static_cast<std::uint32_t>(formula), values);
           })
      .storing();
  builtins.beginTopic("Points and alarms");
  addValues(builtins, data);
  addAlarms(builtins, data);
}

}  // namespace tactus::data
