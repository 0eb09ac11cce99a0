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

namespace tactus::vm::fsm {
struct Object;
}

namespace tactus::data {

struct Derivation;

// A change of a point's settings. A setting that is absent stays as it is.
struct PointSettings {
  // From the map that POINT takes. Throws ScriptError.
  static PointSettings from(const vm::Map& settings);
  void overlay(const PointSettings& later);

  std::optional<std::string> unit;
  std::optional<double> deadband;
  std::optional<Nanoseconds> staleAfter;
  std::optional<AlarmRule> alarm;  // an empty one removes it
};

void archiveItem(vm::Archive& archive, PointSettings& settings);

struct Alarm {
  [[nodiscard]] bool needsAttention() const {
    return status > vm::fsm::Status::Ok || unseen > vm::fsm::Status::Ok;
  }

  AlarmRule rule;
  AlarmRule::Verdict verdict;  // on the last value that could be judged
  vm::fsm::Status status = vm::fsm::Status::Uninitialized;
  vm::fsm::Status unseen =
      vm::fsm::Status::Uninitialized;  // the worst since it was last acknowledged
  Nanoseconds since = 0;
  bool masked = false;
  vm::fsm::Object* owner = nullptr;
  vm::fsm::Status counted = vm::fsm::Status::Uninitialized;  // for that owner
};

struct Point {
  [[nodiscard]] bool isUsable() const { return quality <= Quality::Uncertain; }
  // A number that can't be trusted reads as NaN, which never ends a wait or reaches an instrument.
  [[nodiscard]] vm::Value reading() const {
    return isUsable() || value.isText() ? value : vm::Value(double{NAN});
  }
  // The part of its name before the first dot.
  [[nodiscard]] std::string_view node() const {
    return name.find('.') == std::string::npos ? ""
                                               : std::string_view(name).substr(0, name.find('.'));
  }
  [[nodiscard]] vm::fsm::Status status() const {
    return alarm ? alarm->status : vm::fsm::Status::Uninitialized;
  }

  std::string name;
  std::string unit;
  vm::Value value;  // unset until it has had one
  Quality quality = Quality::Invalid;
  Nanoseconds time = 0;     // since 1970
  Nanoseconds heardAt = 0;  // on the script's clock
  Nanoseconds staleAfter = 0;
  double deadband = 0;
  std::unique_ptr<Alarm> alarm;

  // What hooks were last told.
  vm::Value announced;
  std::optional<Quality> announcedQuality;
  vm::EventHooks::Listeners listeners;

  Derivation* derivation = nullptr;
  std::vector<Derivation*> dependents;
  std::optional<std::int64_t> storedAs;
  std::unique_ptr<vm::Timer> staleTimer;  // while it is pending
};

// "1500 V"
std::string withUnit(const Point& point);
Cell toCell(vm::Value numberOrText);

}  // namespace tactus::data
