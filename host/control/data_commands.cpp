// Points, alarms and runs, for operators.
#include <fmt/core.h>

#include "data/service/data_path.hpp"
#include "host/control/control.hpp"
#include "host/host.hpp"
#include "vm/fsm/status.hpp"

namespace tactus::host {
namespace {

using Kind = OperatorCommand::Kind;

constexpr std::size_t mostShown = 2000;

std::string patternOf(Invocation& invocation) {
  std::string pattern = invocation.optionalWord().value_or("*");
  invocation.expectEnd();
  return pattern;
}

template <typename Describe>
void list(Invocation& invocation, const std::vector<data::Point*>& points, Describe describe) {
  std::vector<std::string> lines;
  for (const data::Point* point : points) {
    if (lines.size() == mostShown) {
      lines.push_back(fmt::format("… and {} more", points.size() - mostShown));
      break;
    }
    lines.push_back(invocation.client.isPrompt ? describe(*point) : escapeBars(describe(*point)));
  }
  if (lines.empty()) lines.emplace_back("none");
  invocation.client.answer(lines);
}

std::string describePoint(const data::Point& point) {
  return fmt::format("{} = {} ({})", point.name,
                     point.value.isUnset() ? "nothing" : data::withUnit(point),
                     data::qualityNames[static_cast<std::size_t>(point.quality)]);
}

std::string describeAlarm(const data::Point& point) {
  const data::Alarm& alarm = *point.alarm;
  return fmt::format("{} {}{}{}", vm::fsm::statusNames[static_cast<std::size_t>(alarm.status)],
                     data::explainAlarm(point),
                     alarm.unseen > vm::fsm::Status::Ok ? " (unacknowledged)" : "",
                     alarm.masked ? " (masked)" : "");
}

}  // namespace

void addDataCommands(OperatorCommands& commands) {
  commands.push_back({"POINTS? [pattern]", "The points, with their values and qualities.",
                      Kind::Question, [](Invocation& invocation) {
                        list(invocation,
                             invocation.host().data().points.matching(patternOf(invocation)),
                             describePoint);
                      }});
  commands.push_back(
      {"ALARMS? [pattern]", "The alarms that are on or unacknowledged, the worst first.",
       Kind::Question, [](Invocation& invocation) {
         list(invocation, invocation.host().data().points.alarming(patternOf(invocation)),
              describeAlarm);
       }});
  commands.push_back({"ACKNOWLEDGE points", "Marks their alarms as seen.", Kind::Action,
                      [](Invocation& invocation) { invocation.callBuiltin("ACKNOWLEDGE", 1); }});
  commands.push_back({"MASK points", "Makes their alarms count as OK.", Kind::Action,
                      [](Invocation& invocation) { invocation.callBuiltin("MASK", 1); }});
  commands.push_back({"UNMASK points", "Undoes MASK.", Kind::Action,
                      [](Invocation& invocation) { invocation.callBuiltin("UNMASK", 1); }});
  commands.push_back({"CYCLE?", "The numbers of the run and of its cycle; 0 between runs.",
                      Kind::Question, [](Invocation& invocation) {
                        const data::Store& store = invocation.host().data().store;
                        invocation.client.answer(
                            {fmt::format("{},{}", store.run(), store.cycle())});
                      }});
}

}  // namespace tactus::host
