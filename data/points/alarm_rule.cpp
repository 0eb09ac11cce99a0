#include "data/points/alarm_rule.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "base/diagnostics/script_error.hpp"
#include "base/text/numbers.hpp"
#include "base/text/strings.hpp"
#include "base/text/suggest.hpp"
#include "vm/bytecode/archive.hpp"
#include "vm/fsm/values.hpp"
#include "vm/values/display.hpp"
#include "vm/values/heap.hpp"

namespace tactus::data {
namespace {

using vm::fsm::Status;
using Level = AlarmRule::Level;

constexpr std::array<std::string_view, 3> levelNames = {"warning", "error", "fatal"};
constexpr std::array<std::string_view, 5> endings = {"", "Below", "Above", "When", "Unless"};

Status statusOf(std::size_t level) {
  return static_cast<Status>(static_cast<std::size_t>(Status::Warning) + level);
}

[[noreturn]] void refuse(std::string_view key, std::string_view wanted, vm::Value given) {
  throw ScriptError(
      fmt::format("an alarm needs {} for {}, but got {}", wanted, key, vm::describe(given)));
}

double limitOf(std::string_view key, vm::Value given) {
  if (std::isnan(given.number())) refuse(key, "a number", given);
  return given.number();
}

vm::fsm::Datum conditionOf(std::string_view key, vm::Value given) {
  if (!given.isText() && given.number() != 0 && given.number() != 1)
    refuse(key, "TRUE, FALSE or text", given);
  return vm::fsm::toDatum(given);
}

void readPart(Level& level, std::string_view ending, std::string_view key, vm::Value given) {
  if (ending.empty()) {
    if (!given.isList() || given.list().size() != 2) refuse(key, "[low, high]", given);
    level.low = limitOf(key, given.list()[0]);
    level.high = limitOf(key, given.list()[1]);
  } else if (ending == "Below" || ending == "Above") {
    (ending == "Below" ? level.low : level.high) = limitOf(key, given);
  } else {
    (ending == "When" ? level.when : level.unless) = conditionOf(key, given);
  }
}

void readEntry(AlarmRule& rule, const std::string& key, vm::Value given) {
  if (equalIgnoringCase(key, "hysteresis")) {
    if (!(given.number() >= 0 && given.number() < HUGE_VAL)) refuse(key, "0 or more", given);
    rule.hysteresis = given.number();
    return;
  }
  Suggester suggester(key);
  suggester.consider("hysteresis");
  for (std::size_t level = 0; level < levelNames.size(); ++level) {
    for (const std::string_view ending : endings) {
      const std::string known = fmt::format("{}{}", levelNames[level], ending);
      if (equalIgnoringCase(key, known)) return readPart(rule.levels[level], ending, key, given);
      suggester.consider(known);
    }
  }
  throw ScriptError(fmt::format("an alarm has no setting {}", abbreviate(key)),
                    suggester.best().empty() ? "write, for example, {warning: [1, 5], errorAbove: "
                                               "8, hysteresis: 0.1} or {fatalWhen: TRUE}"
                                             : suggester.hint());
}

void checkOrder(const AlarmRule& rule) {
  double highestLow = -HUGE_VAL;
  double lowestHigh = HUGE_VAL;
  for (std::size_t index = rule.levels.size(); index-- > 0;) {
    const Level& level = rule.levels[index];
    if ((level.low > -HUGE_VAL && level.low < highestLow) ||
        (level.high < HUGE_VAL && level.high > lowestHigh))
      throw ScriptError(fmt::format(
          "the {} limits of this alarm lie outside those of a worse level", levelNames[index]));
    highestLow = std::max(highestLow, level.low);
    lowestHigh = std::min(lowestHigh, level.high);
  }
  if (highestLow > lowestHigh || highestLow == HUGE_VAL || lowestHigh == -HUGE_VAL)
    throw ScriptError("this alarm leaves no value that is OK",
                      "a range is [low, high], and holds the values that are fine");
  if (rule.hysteresis > lowestHigh - highestLow)
    throw ScriptError(
        "the hysteresis of this alarm is wider than its range, so it could never end");
}

bool meets(vm::Value value, const vm::fsm::Datum& condition) {
  if (const auto* text = std::get_if<std::string>(&condition))
    return equalIgnoringCase(value.text().view(), *text);
  return (value.number() != 0) == (std::get<double>(condition) != 0);
}

bool tripsFlag(const Level& level, vm::Value value) {
  return (level.when && meets(value, *level.when)) ||
         (level.unless && !meets(value, *level.unless));
}

bool testsKind(const AlarmRule& rule, bool text) {
  return std::any_of(rule.levels.begin(), rule.levels.end(), [text](const Level& level) {
    const auto isOfKind = [text](const auto& flag) {
      return flag && std::holds_alternative<std::string>(*flag) == text;
    };
    return (!text && level.hasRange()) || isOfKind(level.when) || isOfKind(level.unless);
  });
}

}  // namespace

AlarmRule AlarmRule::from(const vm::Map& ranges) {
  AlarmRule rule;
  ranges.forEach(
      [&rule](vm::Value key, vm::Value given) { readEntry(rule, vm::display(key), given); });
  checkOrder(rule);
  if (testsKind(rule, true) && testsKind(rule, false))
    throw ScriptError("an alarm tests either numbers or text, but this one tests both");
  if (rule.isEmpty() && ranges.size() > 0)
    throw ScriptError("this alarm has no limit", "to remove an alarm, give it {}");
  return rule;
}

vm::Value AlarmRule::toMap(vm::Heap& heap) const {
  const vm::Value map = heap.map();
  for (std::size_t index = 0; index < levels.size(); ++index) {
    const auto add = [&](std::string_view ending, vm::Value value) {
      heap.add(map.map(), heap.text(fmt::format("{}{}", levelNames[index], ending)), value);
    };
    const Level& level = levels[index];
    if (level.low > -HUGE_VAL) add("Below", vm::Value(level.low));
    if (level.high < HUGE_VAL) add("Above", vm::Value(level.high));
    if (level.when) add("When", vm::fsm::toValue(heap, *level.when));
    if (level.unless) add("Unless", vm::fsm::toValue(heap, *level.unless));
  }
  if (hysteresis > 0) heap.add(map.map(), heap.text("hysteresis"), vm::Value(hysteresis));
  return map;
}

bool AlarmRule::isEmpty() const { return !testsKind(*this, true) && !testsKind(*this, false); }

bool AlarmRule::canJudge(vm::Value value) const {
  return testsKind(*this, true) ? value.isText() : std::isfinite(value.number());
}

AlarmRule::Verdict AlarmRule::judge(vm::Value value, Verdict before) const {
  for (std::size_t index = levels.size(); index-- > 0;) {
    const Level& level = levels[index];
    const double margin = before.status >= statusOf(index) ? hysteresis : 0;
    if (value.number() > level.high - (before.isAbove ? margin : 0)) return {statusOf(index), true};
    if (value.number() < level.low + (before.isAbove ? 0 : margin) || tripsFlag(level, value))
      return {statusOf(index), false};
  }
  return {};
}

std::string AlarmRule::explain(vm::Value value, Verdict verdict) const {
  const Level& level =
      levels[static_cast<std::size_t>(verdict.status) - static_cast<std::size_t>(Status::Warning)];
  if (tripsFlag(level, value)) return {};
  const double limit = verdict.isAbove ? level.high : level.low;
  const bool isBeyond = verdict.isAbove ? value.number() > limit : value.number() < limit;
  return fmt::format(", {} {}", !isBeyond ? "still near" : (verdict.isAbove ? "above" : "below"),
                     formatNumber(limit));
}

void archiveItem(vm::Archive& archive, AlarmRule& rule) {
  for (Level& level : rule.levels) archive(level.low, level.high, level.when, level.unless);
  archive(rule.hysteresis);
}

}  // namespace tactus::data
