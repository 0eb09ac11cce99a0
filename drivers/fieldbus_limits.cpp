#include "drivers/fieldbus_limits.hpp"

#include <fmt/core.h>

namespace tactus::driver {
namespace {

// The next number that the type can hold, upwards or downwards.
double neighbour(const BinaryType& type, double raw, bool upwards) {
  if (type.kind != BinaryType::Kind::Float) return raw + (upwards ? 1 : -1);
  if (type.bytes == 8) return std::nextafter(raw, upwards ? HUGE_VAL : -HUGE_VAL);
  return std::nextafter(static_cast<float>(raw), upwards ? HUGE_VALF : -HUGE_VALF);
}

}  // namespace

void NamedLimits::load(Settings& node) {
  for (Settings* limit : node.groups("limits")) {
    const std::string command = limit->text("command").value_or("");
    std::string_view name = trim(command);
    if (name.starts_with(':')) name.remove_prefix(1);
    Range& range = ranges_[toLower(name)];
    range.min = std::max(range.min, limit->number("min").value_or(-HUGE_VAL));
    range.max = std::min(range.max, limit->number("max").value_or(HUGE_VAL));
    // A key that isn't read is reported as unknown.
    limit->number("argument");
  }
}

std::uint64_t NamedLimits::encode(const std::string& name, const Scalar& scalar,
                                  double value) const {
  const std::uint64_t nearest = scalar.write(value);
  const auto found = ranges_.find(lowered(name));
  if (found == ranges_.end()) return nearest;
  const auto [min, max] = found->second;
  if (std::isnan(value) || value < min || value > max)
    refuse(fmt::format("{} is outside the limit for {}", formatNumber(value), name));
  // 100 steps of 0.07 make 7.000000000000001, which isn't meant to be above 7.
  const double noise =
      4 * std::numeric_limits<double>::epsilon() * (std::abs(value) + std::abs(scalar.offset));
  const auto isInside = [&, &range = found->second](std::uint64_t word) {
    return scalar.read(word) >= range.min - noise && scalar.read(word) <= range.max + noise;
  };
  if (isInside(nearest)) return nearest;
  const bool upwards = (scalar.read(nearest) < min) == (scalar.scale > 0);
  const auto next =
      scalar.type.encode(neighbour(scalar.type, scalar.type.decode(nearest).value_or(0), upwards));
  if (!next || !isInside(*next))
    refuse(fmt::format("{} has no step near that value that lies within its limit", name));
  return *next;
}

}  // namespace tactus::driver
