#include <fmt/core.h>

#include "data/builtins/data_builtins.hpp"
#include "data/builtins/time_argument.hpp"
#include "data/service/data_path.hpp"
#include "vm/builtins/builtins.hpp"
#include "vm/tasks/unwind.hpp"
#include "vm/values/display.hpp"

namespace tactus::data {
namespace {

using std::string_view;
using Data = std::unique_ptr<DataPath>;

// A task waits for its row, so that what it has recorded outlasts a kill. A hook doesn't, because
// two that feed each other would wait for ever.
void record(const vm::Call& call, DataPath& data, string_view name, std::optional<vm::Value> time) {
  Row row{call.arguments()[1]};
  const Row* source = data.streams.rowOf(call.task());
  row.mayRecur =
      source != nullptr ? source->mayRecur : call.task().role != vm::Task::Role::Operator;
  if (source != nullptr) {
    row.madeBy = source->madeBy;
    row.madeBy.push_back(source->hook);
  }
  if (time) {
    row.time = timeArgument(call, 2);
  } else {
    row.time = source != nullptr ? source->time : call.loop().clock().calendarNow();
  }
  Stream& stream = data.streams.obtain(name);
  data.openStore();
  if (data.streams.record(stream, std::move(row), true) || source != nullptr ||
      vm::isCleaningUp(call.task())) {
    data.holdIfCongested(call);
    return;
  }
  stream.rows.back().onDone = [&store = data.store, proceed = call.awaitRoom()] {
    if (store.isCongested()) return store.whenUncongested(proceed);
    proceed();
  };
}

HeartbeatSettings heartbeatOf(const vm::Call& call, string_view stream, vm::Value points,
                              std::optional<vm::Duration> period) {
  HeartbeatSettings settings{std::string(stream)};
  for (const vm::Value pattern : points.isList() ? points.list().items() : std::span(&points, 1)) {
    if (!pattern.isText()) call.refuseArgument(1, "a pattern, or a list of them");
    settings.points.emplace_back(pattern.text().view());
  }
  if (period) settings.period = period->nanoseconds;
  if (settings.period < HeartbeatSettings::shortestPeriod) call.refuseArgument(2, "at least 1ms");
  return settings;
}

void addStreams(vm::Builtins& builtins, const Data& data) {
  builtins
      .add("RECORD(stream, row [, time])",
           "Stores a map of numbers, texts and lists of numbers, after the stream's hooks. The "
           "time is seconds "
           "since 1970, or exactly, as text of nanoseconds or an ISO date. By default it is now, "
           "or in an "
           "`ON DATA` hook that of its row.",
           [&data](vm::Call& call, string_view name, const vm::Map&,
                   std::optional<vm::Value> time) { record(call, *data, name, time); })
      .storing();
  builtins.add("DROP()",
               "In an `ON DATA` hook: the row is not stored, and later hooks don't get it.",
               [&data](vm::Call& call) {
                 Row* row = data->streams.rowOf(call.task());
                 if (row == nullptr) throw ScriptError("DROP works only in an ON DATA hook");
                 row->dropped = true;
               });
  builtins
      .add("TIME_NS()",
           "Nanoseconds since 1970, as text, because no number holds them: now, or in an `ON DATA` "
           "hook its row's.",
           [&data](vm::Call& call) {
             const Row* row = data->streams.rowOf(call.task());
             return std::to_string(row != nullptr ? row->time : call.loop().clock().calendarNow());
           })
      .changing();
  builtins.add("SETUNITS(stream, units)", "Gives the units of its fields, as a map, for the files.",
               [&data](vm::Call& call, string_view name, const vm::Map& units) {
                 units.forEach([&](vm::Value field, vm::Value unit) {
                   if (!unit.isText()) call.refuseArgument(1, "a map of texts");
                   data->streams.obtain(name).writer.setUnit(vm::display(field), vm::display(unit));
                 });
               });
  builtins
      .add("HEARTBEAT(stream, points [, period])",
           "Records the points that match a pattern, or a list of them, on each absolute tenth of "
           "a second, or "
           "multiple of the period. `[]` stops it.",
           [&data](vm::Call& call, string_view stream, vm::Value points,
                   std::optional<vm::Duration> period) {
             HeartbeatSettings settings = heartbeatOf(call, stream, points, period);
             data->openStore();
             data->heartbeats.define(std::move(settings));
           })
      .storing();
}

void addRuns(vm::Builtins& builtins, const Data& data) {
  builtins
      .add("BEGIN_RUN([parameters])",
           "Begins a run, in its cycle 1, and gives its number. The map is stored with it, beside "
           "the script's "
           "`PARAM`s. It is an error if an `ON RUN BEGIN` hook fails.",
           [&data](vm::Call& call, std::optional<vm::Value> parameters) {
             if (parameters && !parameters->isMap()) call.refuseArgument(0, "a map");
             data->openStore();
             data->runs.begin(call,
                              parameters ? call.heap().copy(parameters->map()) : call.heap().map());
             return vm::Later();
           })
      .storing();
  builtins.add("NEXT_CYCLE()", "Completes the cycle's files, and gives the number of the next.",
               [&data] { return data->runs.nextCycle(); });
  builtins.add("END_RUN([outcome])",
               "Runs the `ON RUN END` hooks, ends the run, and gives its number. The outcome is "
               "`completed`, or "
               "in a `FINALLY` after an error or a signal `aborted`.",
               [&data](vm::Call& call, std::optional<string_view> outcome) {
                 if (outcome == "open" || outcome == "vetoed" || outcome == "")
                   call.refuseArgument(0, "another word");
                 data->runs.end(call, outcome);
                 return 0;
               });
  builtins.add("RUN_NUMBER()", "That of the current run, or 0.",
               [&data] { return data->store.run(); });
  builtins.add("CYCLE_NUMBER()", "That of the current cycle, or 0.",
               [&data] { return data->store.cycle(); });
}

}  // namespace

void addStreamBuiltins(vm::Builtins& builtins, const Data& data) {
  builtins.beginTopic("Streams and runs");
  addStreams(builtins, data);
  addRuns(builtins, data);
}

}  // namespace tactus::data
