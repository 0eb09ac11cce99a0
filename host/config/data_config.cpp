#include "host/config/data_config.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "base/config/settings_reader.hpp"
#include "base/diagnostics/script_error.hpp"
#include "base/scpi/node_command.hpp"
#include "data/points/names.hpp"
#include "vm/values/heap.hpp"
#include "vm/values/setting_value.hpp"

namespace tactus::host {
namespace {

// The same checks serve scripts, where they are errors at run time.
template <typename Check>
void attempt(SettingsReader& settings, std::string_view key, Check check) {
  try {
    check();
  } catch (const ScriptError& error) {
    settings.refuse(key, error.what(), error.hint);
  }
}

Nanoseconds periodOf(SettingsReader& settings, std::string_view key, Nanoseconds otherwise) {
  const auto period = settings.duration(key);
  if (period && *period < data::HeartbeatSettings::shortestPeriod)
    settings.refuse(key, fmt::format("{} must be at least 1 ms", key));
  return period.value_or(otherwise);
}

void readPoll(SettingsReader& settings, const std::string& point, DataConfig& config) {
  const bool isMonitor = settings.has("monitor");
  const char* source = isMonitor ? "monitor" : "query";
  if (isMonitor && (settings.has("query") || settings.has("period")))
    settings.refuse(source, "a point with a monitor has no query or period");
  const auto question = settings.text(source);
  drivers::PollSettings poll{point, question.value_or(""), settings.placeOf(source)};
  poll.field = settings.whole("field", 0, 1'000'000).value_or(0);
  poll.period = periodOf(settings, "period", poll.period);
  poll.timeout = periodOf(settings, "timeout", poll.timeout);
  poll.scale = settings.number("scale").value_or(1);
  poll.offset = settings.number("offset").value_or(0);
  if (!question) {
    for (const char* key : {"field", "period", "timeout", "scale", "offset"}) {
      if (settings.has(key))
        settings.refuse(key, fmt::format("{} is for a point that has a query", key));
    }
    return;
  }
  if (data::isPattern(point))
    settings.refuse("name", "a point that has a query needs a name without *");
  if (const auto parts = splitNodeCommand(*question); !parts || trim(parts->command).empty()) {
    settings.refuse(
        source,
        isMonitor ? "a monitor needs a node and a name" : "a query needs a node and a question",
        isMonitor ? "the form is \":IOC:temperature\"" : "the form is \":HV:MEASURE:VOLTAGE?\"");
    return;
  }
  if (isMonitor && poll.question.ends_with('?')) poll.question.pop_back();
  (isMonitor ? config.monitors : config.polls).push_back(std::move(poll));
}

void readPoint(const Setting& group, DataConfig& config, Reporter& reporter) {
  SettingsReader settings(group, reporter);
  const auto name = settings.requiredText("name");
  data::PointSettings point{settings.text("unit"), settings.number("deadband"),
                            settings.duration("stale")};
  if (point.deadband < 0 && point.deadband)
    settings.refuse("deadband", "deadband must be 0 or more");
  if (const Setting* alarm = settings.group("alarm")) {
    vm::Heap heap;
    attempt(settings, "alarm",
            [&] { point.alarm = data::AlarmRule::from(vm::settingValue(heap, *alarm).map()); });
  }
  readPoll(settings, name.value_or(""), config);
  settings.warnOfUnknownKeys();
  if (!name) return;
  attempt(settings, "name", [&] { data::checkName(replaceAll(*name, "*", "x"), "point"); });
  config.settings.points.emplace_back(*name, std::move(point));
}

data::Field readField(const Setting& written, Reporter& reporter) {
  if (written.kind == Setting::Kind::Text) return {written.text};
  SettingsReader settings(written, reporter);
  constexpr std::array<std::string_view, 3> typeNames = {"float64", "int64", "uint64"};
  data::Field field{settings.requiredText("name").value_or("?"),
                    static_cast<data::Field::Type>(settings.choice("type", typeNames).value_or(0)),
                    settings.text("unit").value_or("")};
  settings.text("description");
  settings.warnOfUnknownKeys();
  return field;
}

void readStream(const Setting& group, DataConfig& config, Reporter& reporter) {
  SettingsReader settings(group, reporter);
  const std::string name = settings.requiredText("name").value_or("?");
  attempt(settings, "name", [&] { data::checkName(name, "stream"); });
  const auto address = settings.text("address");
  const std::vector<data::Field> fields = readFields(settings, reporter);
  data::HeartbeatSettings heartbeat{name, settings.texts("points")};
  heartbeat.period = periodOf(settings, "period", heartbeat.period);
  for (const std::string& pattern : heartbeat.points)
    attempt(settings, "points", [&] { data::checkName(replaceAll(pattern, "*", "x"), "point"); });
  const bool goesOut = settings.flag("dataPort").value_or(false);
  settings.warnOfUnknownKeys();

  if (address && address->starts_with("zmq:"))
    settings.refuse("address", "a ZeroMQ publisher is a node",
                    "list it under nodes, with its address and this name");
  else if (address && fields.empty())
    settings.refuse("address", "a stream from a data port needs its fields");
  if (address && !heartbeat.points.empty())
    settings.refuse("points", "a stream has either an address or points");
  if (goesOut && config.outlet)
    settings.refuse("dataPort", "only one stream can go out on the data port");
  if (address) config.ports.push_back({name, {*address, settings.placeOf("address")}, fields});
  if (!heartbeat.points.empty()) config.settings.heartbeats.push_back(std::move(heartbeat));
  if (goesOut) config.outlet = {name, fields};
}

void readStorage(const Setting& group, data::StorageSettings& storage, Reporter& reporter) {
  SettingsReader settings(group, reporter);
  storage.syncPeriod = periodOf(settings, "sync", storage.syncPeriod);
  if (const auto mebibytes = settings.whole("bufferMiB", 1, 1 << 20))
    storage.bufferBytes = *mebibytes * limits::mebibyte;
  settings.warnOfUnknownKeys();
}

}  // namespace

std::vector<data::Field> readFields(SettingsReader& settings, Reporter& reporter) {
  std::vector<data::Field> fields;
  std::set<std::string> names = {std::string(data::timeField), ""};
  for (const Setting& written : settings.list("fields")) {
    const data::Field& field = fields.emplace_back(readField(written, reporter));
    if (names.insert(field.name).second && field.name.size() <= limits::nameBytes) continue;
    reporter.report({Severity::Error, written.place,
                     fmt::format("{} can't name a further field", excerpt(field.name)),
                     field.name == data::timeField
                         ? "the time comes first by itself; list only what follows it"
                         : ""});
  }
  if (fields.size() > limits::fields)
    settings.refuse("fields",
                    fmt::format("there are more fields than the limit of {}", limits::fields));
  return fields;
}

void readDataConfig(SettingsReader& root, DataConfig& config, Reporter& reporter) {
  for (const Setting& point : root.list("points")) readPoint(point, config, reporter);
  for (const Setting& stream : root.list("streams")) readStream(stream, config, reporter);
  if (const Setting* storage = root.group("storage"))
    readStorage(*storage, config.settings.storage, reporter);
  if (config.outlet && !root.has("dataPort"))
    root.refuse("streams", "a stream is to go out on the data port, but there is none",
                "give its number, as in dataPort = 5026;");
  std::set<std::string> polled;
  for (const drivers::PollSettings& poll : config.polls) {
    if (!polled.insert(toUpper(poll.point)).second)
      reporter.report(
          {Severity::Error, poll.place, fmt::format("the point {} has two queries", poll.point)});
  }
}

}  // namespace tactus::host
