#include "drivers/fieldbus/fieldbus_limits.hpp"

#include <fmt/core.h>

namespace tactus::drivers {
namespace {

// The next number that the type can hold, upwards or downwards.
double neighbour(const BinaryType& type, double raw, bool upwards) {
  if (type.kind != BinaryType::Kind::Float) return raw + (upwards ? 1 : -1);
  if (type.bytes == 8) return std::nextafter(raw, upwards ? HUGE_VAL : -HUGE_VAL);
  return std::nextafter(static_cast<float>(raw), upwards ? HUGE_VALF : -HUGE_VALF);
}

}  // namespace

void NamedLimits::load(driver::Settings& node) {
  for (driver::Settings* limit : node.groups("limits")) {
    limits_.emplace_back(
        SettingName(limit->text("command").value_or("")),
        Range{limit->number("min").value_or(-HUGE_VAL), limit->number("max").value_or(HUGE_VAL)});
    // A key that isn't read is reported as unknown.
    limit->number("argument");
  }
}

std::optional<Range> NamedLimits::rangeOf(const std::string& name) const {
  std::optional<Range> common;
  for (const auto& [setting, range] : limits_) {
    if (!setting.names(name)) continue;
    const Range before = common.value_or(range);
    common = Range{std::max(before.min, range.min), std::min(before.max, range.max)};
  }
  return common;
}

std::uint64_t NamedLimits::encode(const std::string& name, const Scalar& scalar,
                                  double value) const {
  const std::uint64_t nearest = scalar.write(value);
  const std::optional<Range> limit = rangeOf(name);
  if (!limit) return nearest;
  const double min = limit->min;
  const double max = limit->max;
  if (std::isnan(value) || value < min || value > max)
    refuse(fmt::format("{} is outside the limit for {}", formatNumber(value), name));
  // 100 steps of 0.07 make 7.000000000000001, which isn't meant to be above 7.
  const double noise =
      4 * std::numeric_limits<double>::epsilon() * (std::abs(value) + std::abs(scalar.offset));
  const auto isInside = [&](std::uint64_t word) {
    return scalar.read(word) >= min - noise && scalar.read(word) <= max + noise;
  };
  if (isInside(nearest)) return nearest;
  const bool upwards = (scalar.read(nearest) < min) == (scalar.scale > 0);
  const auto next =
      scalar.type.encode(neighbour(scalar.type, scalar.type.decode(nearest).value_or(0), upwards));
  if (!next || !isInside(*next))
    refuse(fmt::format("{} has no step near that value that lies within its limit", name));
  return *next;
}

}  // namespace tactus::drivers
