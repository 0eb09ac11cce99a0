// DERIVE: points that follow from others.
#pragma once

#include <list>
#include <set>

#include "data/points/point.hpp"

namespace tactus::vm {
class Core;
}

namespace tactus::data {

class Points;

// Its inputs are the points that it read the last time.
struct Derivation {
  Point* target = nullptr;
  vm::Hook formula;  // its cells are plain values
  std::vector<Point*> inputs;
  std::string lacks;     // an input that has no value yet
  std::size_t rank = 0;  // above that of each input, so that none is seen half updated
  std::size_t serial = 0;
};

// One formula is worked out at a time.
class Derivations {
 public:
  Derivations(vm::Core& core, Points& points) : core_(core), points_(points) {}

  void define(Point& target, vm::Hook formula);
  void inputChanged(const Point& point);
  // Works off what is due. Says whether that is all done.
  bool run(bool atOnce);
  [[nodiscard]] bool isWorking(const vm::Task& task) const { return pass_ == task.id; }
  // Notes that the running formula has read the point, which makes it an input. If the formula
  // `usesValue`, its result is no better in quality than the point.
  void noteRead(Point& point, bool usesValue);
  [[nodiscard]] bool isIdle() const { return pass_ == 0; }

  void stop();
  void disarmIf(const vm::HookFilter& unwanted);
  void markRoots() const;
  void archive(vm::Archive& archive);

 private:
  struct ByRank {
    bool operator()(const Derivation* a, const Derivation* b) const {
      return std::pair(a->rank, a->serial) < std::pair(b->rank, b->serial);
    }
  };

  void begin(Derivation& derivation);
  void ended(const vm::Task& task);
  void setInputs(Derivation& derivation, std::vector<Point*> inputs);
  void raiseRank(Derivation& derivation, std::size_t rank);
  void remove(Derivation& derivation);

  vm::Core& core_;
  Points& points_;
  std::list<Derivation> all_;
  std::set<Derivation*, ByRank> due_;
  std::size_t serials_ = 0;
  bool running_ = false;
  bool stopped_ = false;

  // These are about the formula that is being worked out.
  Derivation* current_ = nullptr;
  vm::TaskId pass_ = 0;
  std::vector<Point*> read_;
  Quality worst_ = Quality::Good;
  std::string lacks_;
};

}  // namespace tactus::data
