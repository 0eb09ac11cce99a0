// A named value with a time and a quality.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "data/files/history.hpp"
#include "data/points/alarm_rule.hpp"
#include "vm/events/timers.hpp"
#include "vm/hooks/event_hooks.hpp"

namespace tactus {

namespace fsm {
struct Object;
}  // namespace fsm

struct Derivation;

// A change of a point's settings. A setting that is absent stays as it is.
struct PointSettings {
  // From the map that POINT takes. Throws ScriptError.
  static PointSettings from(const Map& settings);
  void overlay(const PointSettings& later);

  std::optional<std::string> unit;
  std::optional<double> deadband;
  std::optional<Nanoseconds> staleAfter;
  std::optional<AlarmRule> alarm;  // an empty one removes it
};

void archiveItem(Archive& archive, PointSettings& settings);

struct Alarm {
  [[nodiscard]] bool needsAttention() const {
    return status > fsm::Status::Ok || unseen > fsm::Status::Ok;
  }

  AlarmRule rule;
  AlarmRule::Verdict verdict;  // on the last value that could be judged
  fsm::Status status = fsm::Status::Uninitialized;
  fsm::Status unseen = fsm::Status::Uninitialized;  // the worst since it was last acknowledged
  Nanoseconds since = 0;
  bool masked = false;
  fsm::Object* owner = nullptr;
  fsm::Status counted = fsm::Status::Uninitialized;  // for that owner
};

struct Point {
  [[nodiscard]] bool isUsable() const { return quality <= Quality::Uncertain; }
  // A number that can't be trusted reads as NaN, which never ends a wait or reaches an instrument.
  [[nodiscard]] Value reading() const {
    return isUsable() || value.isText() ? value : Value(double{NAN});
  }
  // The part of its name before the first dot.
  [[nodiscard]] std::string_view node() const {
    return name.find('.') == std::string::npos ? ""
                                               : std::string_view(name).substr(0, name.find('.'));
  }
  [[nodiscard]] fsm::Status status() const {
    return alarm ? alarm->status : fsm::Status::Uninitialized;
  }

  std::string name;
  std::string unit;
  Value value;  // unset until it has had one
  Quality quality = Quality::Invalid;
  Nanoseconds time = 0;     // since 1970
  Nanoseconds heardAt = 0;  // on the script's clock
  Nanoseconds staleAfter = 0;
  double deadband = 0;
  std::unique_ptr<Alarm> alarm;

  // What hooks were last told.
  Value announced;
  std::optional<Quality> announcedQuality;
  EventHooks::Listeners listeners;

  Derivation* derivation = nullptr;
  std::vector<Derivation*> dependents;
  std::optional<std::int64_t> storedAs;
  std::unique_ptr<Timer> staleTimer;  // while it is pending
};

// "1500 V"
std::string withUnit(const Point& point);
Cell toCell(Value numberOrText);

}  // namespace tactus
