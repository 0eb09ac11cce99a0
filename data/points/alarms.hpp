// Keeps the points' alarms up to date, and with them the status of their nodes.
#pragma once

#include <unordered_map>

#include "data/points/point.hpp"

namespace tactus::vm {
class Core;
}

namespace tactus::data {

class Store;

class Alarms {
 public:
  // `announcer` shows an alarm, and doesn't store it.
  Alarms(vm::Core& core, Store& store, Reporter& announcer)
      : core_(core), store_(store), announcer_(announcer) {}

  // These two say whether the point's status has changed.
  bool setRule(Point& point, const AlarmRule& rule);
  bool review(Point& point);
  // These two say whether there was anything to do.
  bool acknowledge(Point& point);
  bool mask(Point& point, bool masked);

  // When the state machines' objects have been replaced, call this and then connect() for each
  // alarm.
  void forgetOwners() { counts_.clear(); }
  void connect(Point& point);

 private:
  void count(Alarm& alarm, vm::fsm::Status status);
  void announce(const Point& point);
  void note(const Point& point, std::string_view text);

  vm::Core& core_;
  Store& store_;
  Reporter& announcer_;
  std::unordered_map<vm::fsm::Object*, std::array<std::size_t, 5>> counts_;
};

// Why the point's alarm has its status: "HV.I is 7 uA, above 5".
std::string explainAlarm(const Point& point);

}  // namespace tactus::data
