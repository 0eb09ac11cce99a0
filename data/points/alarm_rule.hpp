// Which values of a point are alarming, and how much.
#pragma once

#include <array>
#include <cmath>
#include <optional>
#include <string>

#include "base/diagnostics/diagnostic.hpp"
#include "base/time/nanoseconds.hpp"
#include "vm/bytecode/datum.hpp"
#include "vm/fsm/status.hpp"
#include "vm/values/value.hpp"

namespace tactus::vm {
class Archive;
class Heap;
}  // namespace tactus::vm

namespace tactus::data {

struct AlarmRule {
  struct Level {
    [[nodiscard]] bool hasRange() const { return low > -HUGE_VAL || high < HUGE_VAL; }

    double low = -HUGE_VAL;
    double high = HUGE_VAL;
    // A number stands for true or false, and text for itself.
    std::optional<vm::fsm::Datum> when;
    std::optional<vm::fsm::Datum> unless;
  };
  struct Verdict {
    vm::fsm::Status status = vm::fsm::Status::Ok;
    bool isAbove = false;
  };

  // From the map that ALARM takes. Throws ScriptError.
  static AlarmRule from(const vm::Map& ranges);
  [[nodiscard]] vm::Value toMap(vm::Heap& heap) const;
  [[nodiscard]] bool isEmpty() const;

  // Whether the value is of the kind that the rule tests, and isn't NaN.
  [[nodiscard]] bool canJudge(vm::Value value) const;
  [[nodiscard]] Verdict judge(vm::Value value, Verdict before) const;
  // "is above 5", for a verdict that isn't OK.
  [[nodiscard]] std::string explain(vm::Value value, Verdict verdict) const;

  std::array<Level, 3> levels;  // warning, error, fatal
  double hysteresis = 0;
};

void archiveItem(vm::Archive& archive, AlarmRule& rule);

}  // namespace tactus::data
