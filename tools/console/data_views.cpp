// Points, alarms, histograms and links, as they are now.
#include <fmt/core.h>

#include "base/text/numbers.hpp"
#include "data/path/data_path.hpp"
#include "host/host.hpp"
#include "tools/console/views.hpp"
#include "vm/fsm/engine.hpp"
#include "vm/fsm/hierarchy.hpp"
#include "vm/runtime/runtime.hpp"
#include "vm/sequence/sequencer.hpp"

namespace tactus {
namespace {

constexpr std::size_t mostPoints = 1000;
constexpr std::size_t mostBins = 10'000;

Json scalarOf(Value value) {
  if (value.isText()) return value.text().view();
  return value.isNumber() ? Json(value.number()) : Json();
}

Json pointOf(Heap& heap, const Point& point) {
  Json view = Json::object({{"name", point.name},
                            {"value", scalarOf(point.value)},
                            {"unit", point.unit},
                            {"quality", qualityNames[static_cast<std::size_t>(point.quality)]},
                            {"time_ns", std::to_string(point.time)}});
  if (!point.alarm) return view;
  Json ranges = Json::object();
  point.alarm->rule.toMap(heap).map().forEach([&ranges](Value key, Value limit) {
    ranges.set(key.text().view(),
               limit.isList() ? Json::listOf(limit.list().items(), scalarOf) : scalarOf(limit));
  });
  view.set(
      "alarm",
      Json::object({{"status", fsm::statusNames[static_cast<std::size_t>(point.alarm->status)]},
                    {"acknowledged", point.alarm->unseen <= fsm::Status::Ok},
                    {"masked", point.alarm->masked},
                    {"ranges", ranges}}));
  return view;
}

Json listOfPoints(Host& host, const std::vector<Point*>& points) {
  const std::span shown(points.data(), std::min(points.size(), mostPoints));
  return Json::object(
      {{"total", points.size()}, {"points", Json::listOf(shown, [&](const Point* one) {
                                    return pointOf(host.runtime().heap(), *one);
                                  })}});
}

std::string label(std::string_view text) {
  return '"' + replaceAll(replaceAll(replaceAll(text, "\\", "\\\\"), "\"", "\\\""), "\n", "\\n") +
         '"';
}

std::string sample(double number) {
  if (std::isinf(number)) return number > 0 ? "+Inf" : "-Inf";
  return std::isnan(number) ? "NaN" : formatNumber(number);
}

}  // namespace

Json pointsView(Host& host, const http::Fields& asked) {
  return listOfPoints(
      host, host.data().points.matching(asked.contains("match") ? asked.at("match") : "*"));
}

Json alarmsView(Host& host, const http::Fields& /*asked*/) {
  return listOfPoints(host, host.data().points.alarming("*"));
}

// Those that a global variable holds.
Json histogramsView(Host& host, const http::Fields& /*asked*/) {
  Json all = Json::list();
  host.runtime().adoptStatics({});
  const auto& statics = host.program().statics;
  for (std::size_t index = 0; index < statics.size(); ++index) {
    const Value value = host.runtime().statics()[index];
    if (!value.isMap() || !value.map().get("counts").isList() ||
        !value.map().get("high").isNumber())
      continue;
    const std::span<const Value> counts = value.map().get("counts").list().items();
    Json one = Json::object(
        {{"name", statics[index].text},
         {"bins", counts.size()},
         {"counts", Json::listOf(counts.first(std::min(counts.size(), mostBins)), scalarOf)}});
    for (const char* key : {"low", "high", "under", "over"})
      one.set(key, scalarOf(value.map().get(key)));
    all.add(one);
  }
  return all;
}

Json linksView(Host& host, const http::Fields& /*asked*/) {
  constexpr std::array states = {"idle", "connected", "down"};
  return Json::listOf(host.nodes().names(), [&](const std::string& name) {
    const Endpoint& link = host.nodes().endpoint(name);
    return Json::object({{"name", name},
                         {"address", link.address()},
                         {"state", states.at(static_cast<std::size_t>(link.state()))},
                         {"problem", link.state() == Endpoint::State::Down ? link.problem() : ""}});
  });
}

std::string metricsOf(Host& host) {
  std::string text;
  const auto declare = [&text](std::string_view name, std::string_view help) {
    text += fmt::format("# HELP tactus_{0} {1}\n# TYPE tactus_{0} gauge\n", name, help);
  };
  const auto single = [&](std::string_view name, std::string_view help, auto value) {
    declare(name, help);
    text += fmt::format("tactus_{} {}\n", name, value);
  };
  single("run", "The number of the run, or 0.", host.data().store.run());
  single("sequence_paused", "Whether the sequence is paused.",
         host.runtime().sequencer().isPaused() ? 1 : 0);
  single("script_memory_bytes", "What the script's values take.", host.runtime().heap().bytes());
  declare("link_up", "Whether a node that has been used is connected.");
  for (const std::string& name : host.nodes().names()) {
    const Endpoint::State state = host.nodes().endpoint(name).state();
    if (state != Endpoint::State::Idle)
      text += fmt::format("tactus_link_up{{node={}}} {}\n", label(name),
                          state == Endpoint::State::Up ? 1 : 0);
  }
  fsm::Engine& engine = host.runtime().engine();
  std::map<std::pair<fsm::Symbol, fsm::Symbol>, std::size_t> objects;
  for (const fsm::Object& object : engine.population().objects()) {
    if (object.exists && !object.type->builtIn && !object.isMirror)
      ++objects[{object.type->name, object.state->name}];
  }
  declare("objects", "How many objects of a class are in a state.");
  const fsm::Symbols& symbols = engine.model().symbols;
  for (const auto& [kind, count] : objects)
    text += fmt::format("tactus_objects{{class={},state={}}} {}\n", label(symbols[kind.first]),
                        label(symbols[kind.second]), count);
  declare("point", "A point's value; NaN unless it can be trusted.");
  std::array<std::size_t, fsm::statusNames.size()> alarms{};
  std::size_t listed = 0;
  for (const Point& point : host.data().points.all()) {
    if (point.alarm && !point.alarm->masked) ++alarms.at(static_cast<std::size_t>(point.status()));
    if (!point.value.isNumber() || listed >= 10 * mostPoints) continue;
    ++listed;
    text += fmt::format("tactus_point{{name={},unit={}}} {}\n", label(point.name),
                        label(point.unit), sample(point.reading().number()));
  }
  declare("alarms", "How many alarms that aren't masked have a status.");
  for (std::size_t status = 0; status < alarms.size(); ++status)
    text += fmt::format("tactus_alarms{{status={}}} {}\n", label(fsm::statusNames[status]),
                        alarms[status]);
  return text;
}

}  // namespace tactus
