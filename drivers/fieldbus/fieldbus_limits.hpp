// The guard checks the number in a command against the limits on its name. This is the rest, which
// needs a driver's table: what that number is rounded to, and which names have a limit.
#pragma once

#include "drivers/fieldbus/fieldbus.hpp"
#include "drivers/guard/setting_name.hpp"

namespace tactus::driver {

struct Range {
  double min = -HUGE_VAL;
  double max = HUGE_VAL;
};

class NamedLimits {
 public:
  void load(Settings& node);
  [[nodiscard]] bool has(const std::string& name) const { return rangeOf(name).has_value(); }
  // As Scalar::write, but rounding never takes the value beyond a limit on that name.
  [[nodiscard]] std::uint64_t encode(const std::string& name, const Scalar& scalar,
                                     double value) const;

 private:
  // What all the limits that the guard applies to that name leave.
  [[nodiscard]] std::optional<Range> rangeOf(const std::string& name) const;

  std::vector<std::pair<SettingName, Range>> limits_;
};

}  // namespace tactus::driver
