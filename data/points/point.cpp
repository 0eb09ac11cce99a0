#include "data/points/point.hpp"

#include <fmt/core.h>

#include "base/diagnostics/script_error.hpp"
#include "base/text/strings.hpp"
#include "base/text/suggest.hpp"
#include "vm/bytecode/archive.hpp"
#include "vm/values/display.hpp"
#include "vm/values/objects.hpp"

namespace tactus::data {

PointSettings PointSettings::from(const vm::Map& settings) {
  PointSettings read;
  settings.forEach([&read](vm::Value written, vm::Value given) {
    const std::string key = vm::display(written);
    const auto need = [&](bool fits, std::string_view wanted) {
      if (!fits)
        throw ScriptError(
            fmt::format("a point needs {} for {}, but got {}", wanted, key, vm::describe(given)));
    };
    if (key == "unit") {
      need(given.isText(), "text");
      read.unit = given.text().view();
    } else if (key == "deadband") {
      need(given.number() >= 0, "0 or more");
      read.deadband = given.number();
    } else if (key == "stale") {
      need(isDuration(given.number()), "a duration");
      read.staleAfter = fromSeconds(given.number());
    } else if (key == "alarm") {
      need(given.isMap(), "a map");
      read.alarm = AlarmRule::from(given.map());
    } else {
      const std::string near = didYouMean(key, std::array{"unit", "deadband", "stale", "alarm"});
      throw ScriptError(fmt::format("a point has no setting {}", abbreviate(key)),
                        near.empty() ? "it has unit, deadband, stale and alarm" : near);
    }
  });
  return read;
}

void PointSettings::overlay(const PointSettings& later) {
  if (later.unit) unit = later.unit;
  if (later.deadband) deadband = later.deadband;
  if (later.staleAfter) staleAfter = later.staleAfter;
  if (later.alarm) alarm = later.alarm;
}

void archiveItem(vm::Archive& archive, PointSettings& settings) {
  archive(settings.unit, settings.deadband, settings.staleAfter, settings.alarm);
}

std::string withUnit(const Point& point) {
  if (point.value.isText()) return excerpt(point.value.text().view());
  return vm::display(point.value) + (point.unit.empty() ? "" : " " + point.unit);
}

Cell toCell(vm::Value numberOrText) {
  if (numberOrText.isText()) return numberOrText.text().view();
  return vm::Value(numberOrText.number()).number();
}

}  // namespace tactus::data
