// Points, alarms, histograms and links, as they are now. A view can hold a thousand points and is
// made on the VM's thread, so those are written directly, without building a tree.
#include <algorithm>
#include <array>
#include <span>

#include "base/text/json.hpp"
#include "data/service/data_path.hpp"
#include "drivers/nodes/nodes.hpp"
#include "host/editing/globals.hpp"
#include "tools/console/json.hpp"
#include "tools/console/views.hpp"
#include "vm/fsm/status.hpp"

namespace tactus::tools {
namespace {

constexpr std::size_t mostPoints = 1000;
constexpr std::size_t mostBins = 10'000;

void writeScalar(vm::Value value, JsonWriter& out) {
  if (value.isText()) {
    out.value(value.text().view());
  } else if (value.isNumber()) {
    out.value(value.number());
  } else {
    out.null();
  }
}

void writeScalars(std::span<const vm::Value> values, JsonWriter& out) {
  out.beginList();
  for (const vm::Value value : values) writeScalar(value, out);
  out.endList();
}

void writeAlarm(const data::Alarm& alarm, vm::Heap& heap, JsonWriter& out) {
  out.beginObject();
  out.member("status", vm::fsm::statusNames[static_cast<std::size_t>(alarm.status)]);
  out.member("acknowledged", alarm.unseen <= vm::fsm::Status::Ok);
  out.member("masked", alarm.masked);
  out.key("ranges").beginObject();
  alarm.rule.toMap(heap).map().forEach([&out](vm::Value key, vm::Value limit) {
    out.key(key.text().view());
    if (limit.isList()) {
      writeScalars(limit.list().items(), out);
    } else {
      writeScalar(limit, out);
    }
  });
  out.endObject().endObject();
}

std::string listOfPoints(const std::vector<data::Point*>& points, vm::Heap& heap) {
  JsonWriter out;
  out.beginObject().member("total", points.size()).key("points").beginList();
  for (const data::Point* point : std::span(points.data(), std::min(points.size(), mostPoints))) {
    out.beginObject().member("name", point->name);
    writeScalar(point->value, out.key("value"));
    out.member("unit", point->unit);
    out.member("quality", data::qualityNames[static_cast<std::size_t>(point->quality)]);
    out.member("time_ns", std::to_string(point->time));
    if (point->alarm) writeAlarm(*point->alarm, heap, out.key("alarm"));
    out.endObject();
  }
  return out.endList().endObject().take();
}

}  // namespace

std::string pointsView(data::Points& points, vm::Heap& heap, const http::Fields& asked) {
  return listOfPoints(points.matching(asked.contains("match") ? asked.at("match") : "*"), heap);
}

std::string alarmsView(data::Points& points, vm::Heap& heap) {
  return listOfPoints(points.alarming("*"), heap);
}

std::string histogramsView(const std::vector<host::Global>& globals) {
  JsonWriter out;
  out.beginList();
  for (const auto& [name, value] : globals) {
    if (!value.isMap() || !value.map().get("counts").isList() ||
        !value.map().get("high").isNumber())
      continue;
    const std::span<const vm::Value> counts = value.map().get("counts").list().items();
    out.beginObject().member("name", name).member("bins", counts.size());
    writeScalars(counts.first(std::min(counts.size(), mostBins)), out.key("counts"));
    for (const char* key : {"low", "high", "under", "over"})
      writeScalar(value.map().get(key), out.key(key));
    out.endObject();
  }
  return out.endList().take();
}

std::string linksView(drivers::Nodes& nodes) {
  constexpr std::array states = {"idle", "connected", "down"};
  return jsonText(listOf(nodes.names(), [&](const std::string& name) {
    const drivers::Endpoint& link = nodes.endpoint(name);
    return Json::object(
        {{"name", name},
         {"address", link.address()},
         {"state", states.at(static_cast<std::size_t>(link.state()))},
         {"problem", link.state() == drivers::Endpoint::State::Down ? link.problem() : ""}});
  }));
}

}  // namespace tactus::tools
