// All points, and what follows when one gets a value.
#pragma once

#include <deque>

#include "data/points/alarms.hpp"
#include "data/points/derivations.hpp"
#include "data/points/names.hpp"

namespace tactus::data {

inline constexpr std::string_view storageTroublePoint = "STORAGE.Trouble";

class Points {
 public:
  Points(vm::Core& core, Store& store, Reporter& announcer)
      : alarms(core, store, announcer), derivations(core, *this), core_(core), store_(store) {}

  // Null if there is none.
  [[nodiscard]] Point* find(std::string_view name) const;
  // These three throw ScriptError. The first makes the point if need be.
  Point& obtain(std::string_view name);
  [[nodiscard]] Point& named(std::string_view name) const;
  // A pattern also holds for the points that come later.
  void configure(std::string_view pattern, const PointSettings& settings);
  std::vector<Point*> matching(std::string_view pattern);
  // The points whose alarm is on or unacknowledged, the worst first.
  std::vector<Point*> alarming(std::string_view pattern);
  std::deque<Point>& all() { return all_; }

  // An unset value leaves the last one. `time` is since 1970, or 0 for now. The caller must then
  // call propagate().
  void set(Point& point, vm::Value value, Quality quality, Nanoseconds time = 0);
  // Sets off derived points and hooks. `atOnce` is only for a builtin that holds no values of its
  // own. Says whether they have had their turn.
  bool propagate(bool atOnce);

  // The observer is told of each value that is stored, and of each change of quality.
  void observe(std::function<void(const Point&)> observer) { observer_ = std::move(observer); }

  void stop();
  void reconnectAlarms();
  void markRoots() const;
  void archive(vm::Archive& archive);
  // Call it when a journal has been read to its end.
  void resume();

  Alarms alarms;
  Derivations derivations;

 private:
  struct Notice {
    Point* point;
    vm::Value value;
    vm::Value previous;
    Quality quality;
    vm::fsm::Status status;
    Nanoseconds time;
  };

  void apply(Point& point, const PointSettings& settings);
  void watchAge(Point& point);
  void turnStale(Point& point);
  void store(Point& point, vm::Value value, Nanoseconds time);
  void announce(Point& point, Nanoseconds time);
  [[nodiscard]] vm::Value eventFor(const Notice& notice) const;

  vm::Core& core_;
  Store& store_;
  std::deque<Point> all_;
  NameIndex<Point> byName_;
  std::vector<std::pair<std::string, PointSettings>> patterns_;
  std::deque<std::pair<vm::EventHooks::Id, Notice>> notices_;
  std::function<void(const Point&)> observer_;
  bool stopped_ = false;
};

}  // namespace tactus::data
