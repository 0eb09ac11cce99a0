// The part of a node's limits that needs a field bus driver's table: which names have a limit, and
// that rounding keeps a value within it. The guard has already checked the number in the command.
#pragma once

#include "drivers/fieldbus/fieldbus.hpp"
#include "drivers/guard/setting_name.hpp"

namespace tactus::drivers {

struct Range {
  double min = -HUGE_VAL;
  double max = HUGE_VAL;
};

class NamedLimits {
 public:
  void load(driver::Settings& node);
  [[nodiscard]] bool has(const std::string& name) const { return rangeOf(name).has_value(); }
  // As Scalar::write, but rounding never takes the value beyond a limit on that name.
  [[nodiscard]] std::uint64_t encode(const std::string& name, const Scalar& scalar,
                                     double value) const;

 private:
  // The range that is common to all the limits on that name.
  [[nodiscard]] std::optional<Range> rangeOf(const std::string& name) const;

  std::vector<std::pair<SettingName, Range>> limits_;
};

}  // namespace tactus::drivers
