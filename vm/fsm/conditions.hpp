// The tests on states, of which conditions are made.
#pragma once

#include <span>

#include "vm/fsm/population.hpp"

namespace tactus::vm::fsm {

// From where a test is seen: by an object, and perhaps inside one of its actions.
class Viewpoint {
 public:
  Viewpoint(Population& population, Object& self, const Value* registers = nullptr)
      : population_(population), self_(self), registers_(registers) {}

  // What a $(PAR) holds, in upper case.
  [[nodiscard]] std::string indirectName(Reference reference) const;
  // Null if the reference leads nowhere.
  [[nodiscard]] Object* object(Reference reference) const;
  [[nodiscard]] Set* set(Reference reference) const;

  // Gives 1, 0, or NaN for a test that is left out of its condition, which SML calls a ghost. Sets
  // are seen as `hold` saw them, if there is one.
  [[nodiscard]] double evaluate(const StateTest& test, const Hold* hold = nullptr) const;

  // These take indices into Model::tests.
  [[nodiscard]] bool isUndecided(std::span<const std::uint32_t> tests) const;
  [[nodiscard]] bool dependsOn(std::span<const std::uint32_t> tests, const Object& other) const;
  [[nodiscard]] bool mentions(std::span<const std::uint32_t> tests, const Set& other) const;
  // The object that best explains why a condition is true. `trigger` is the last that changed.
  [[nodiscard]] Object* witness(std::span<const std::uint32_t> tests, Object* trigger) const;

 private:
  [[nodiscard]] const StateTest& testAt(std::uint32_t index) const {
    return population_.model().tests[index];
  }
  [[nodiscard]] std::span<const Extras::Children> majoritySets() const;
  [[nodiscard]] double evaluateMajorities(const StateTest& test) const;
  // Whether `holds` is true of any set that the test looks at.
  template <typename Predicate>
  bool anySet(const StateTest& test, Predicate holds) const;

  Population& population_;
  Object& self_;
  const Value* registers_;
};

}  // namespace tactus::vm::fsm
