// Twins are objects that nothing tells apart: they have one parent, class and shape, are in the
// same sets, and aren't named by any code. Work on one of them holds for all.
#pragma once

#include <map>
#include <set>

#include "compiler/verify/facts/layout.hpp"

namespace tactus::compiler::verify {

// Each family of twins, cut into bundles whose members move in step.
struct Bundles {
  std::vector<Index> leader;  // the first of each object's bundle
  // Whether a smaller model needs it, to behave as the whole does.
  std::vector<bool> isKept;
};

class Twins {
 public:
  explicit Twins(const Layout& layout);

  // With about that many bundles in each family.
  [[nodiscard]] const Bundles& cut(std::size_t width) const;
  [[nodiscard]] Index leaderOf(Index object) const { return cut(1).leader[object]; }
  [[nodiscard]] std::size_t familySize(Index object) const { return places_[object].family; }
  // Whether some condition asks how many of its kind there are.
  [[nodiscard]] bool isCounted(Index object) const { return thresholds_.contains(object); }

 private:
  struct Position {
    Index shape = 0;
    Index ordinal = 0;
    Index family = 0;
  };

  [[nodiscard]] std::vector<std::vector<Index>> findMarks() const;
  void findThresholds();
  [[nodiscard]] Index firstInBundle(Index object, std::size_t width) const;

  const Layout& layout_;
  std::vector<Position> places_;
  std::map<Index, std::set<Index>> thresholds_;
  mutable std::map<std::size_t, Bundles> cuts_;
};

}  // namespace tactus::compiler::verify
