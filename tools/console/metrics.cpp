// The route /metrics, for Prometheus.
#include <fmt/core.h>

#include <array>
#include <cmath>
#include <map>

#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"
#include "data/service/data_path.hpp"
#include "drivers/nodes/nodes.hpp"
#include "host/host.hpp"
#include "tools/console/views.hpp"
#include "vm/fsm/engine.hpp"
#include "vm/fsm/hierarchy.hpp"
#include "vm/sequence/sequencer.hpp"

namespace tactus::tools {
namespace {

constexpr std::size_t mostPointMetrics = 10'000;

std::string label(std::string_view text) {
  return '"' + replaceAll(replaceAll(replaceAll(text, "\\", "\\\\"), "\"", "\\\""), "\n", "\\n") +
         '"';
}

std::string sample(double number) {
  if (std::isinf(number)) return number > 0 ? "+Inf" : "-Inf";
  return std::isnan(number) ? "NaN" : formatNumber(number);
}

}  // namespace

std::string metricsOf(host::Host& host) {
  std::string text;
  const auto declare = [&text](std::string_view name, std::string_view help) {
    text += fmt::format("# HELP tactus_{0} {1}\n# TYPE tactus_{0} gauge\n", name, help);
  };
  const auto single = [&](std::string_view name, std::string_view help, auto value) {
    declare(name, help);
    text += fmt::format("tactus_{} {}\n", name, value);
  };
  single("run", "The number of the run, or 0.", host.data().store.run());
  single("sequence_paused", "Whether the sequence is paused.", host.sequencer().isPaused() ? 1 : 0);
  single("script_memory_bytes", "What the script's values take.", host.heap().bytes());
  declare("link_up", "Whether a node that has been used is connected.");
  for (const std::string& name : host.nodes().names()) {
    const drivers::Endpoint::State state = host.nodes().endpoint(name).state();
    if (state != drivers::Endpoint::State::Idle)
      text += fmt::format("tactus_link_up{{node={}}} {}\n", label(name),
                          state == drivers::Endpoint::State::Up ? 1 : 0);
  }
  vm::fsm::Engine& engine = host.engine();
  std::map<std::pair<vm::fsm::Symbol, vm::fsm::Symbol>, std::size_t> objects;
  for (const vm::fsm::Object& object : engine.population().objects()) {
    if (object.exists && !object.type->builtIn && !object.isMirror)
      ++objects[{object.type->name, object.state->name}];
  }
  declare("objects", "How many objects of a class are in a state.");
  const vm::fsm::Symbols& symbols = engine.model().symbols;
  for (const auto& [kind, count] : objects)
    text += fmt::format("tactus_objects{{class={},state={}}} {}\n", label(symbols[kind.first]),
                        label(symbols[kind.second]), count);
  declare("point", "A point's value; NaN unless it can be trusted.");
  std::array<std::size_t, vm::fsm::statusNames.size()> alarms{};
  std::size_t listed = 0;
  for (const data::Point& point : host.data().points.all()) {
    if (point.alarm && !point.alarm->masked) ++alarms.at(static_cast<std::size_t>(point.status()));
    if (!point.value.isNumber() || listed >= mostPointMetrics) continue;
    ++listed;
    text += fmt::format("tactus_point{{name={},unit={}}} {}\n", label(point.name),
                        label(point.unit), sample(point.reading().number()));
  }
  declare("alarms", "How many alarms that aren't masked have a status.");
  for (std::size_t status = 0; status < alarms.size(); ++status)
    text += fmt::format("tactus_alarms{{status={}}} {}\n", label(vm::fsm::statusNames[status]),
                        alarms[status]);
  return text;
}

}  // namespace tactus::tools
