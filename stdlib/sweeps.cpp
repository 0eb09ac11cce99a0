#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "stdlib/topics.hpp"

namespace tactus::stdlib {
namespace {

void requireFinite(const vm::Call& call, std::size_t arguments) {
  for (std::size_t index = 0; index < arguments; ++index) {
    if (!std::isfinite(call.arguments()[index].number()))
      call.refuseArgument(index, "a finite number");
  }
}

// Gives from + i × step as the decimal that a person would write. Both are scaled to whole
// numbers, whose sums are exact, and rounded once on the way back.
class DecimalSteps {
 public:
  DecimalSteps(double from, double step, double to) : from_(from), step_(step) {
    const int decimals = std::max(decimalsOf(from), decimalsOf(step));
    const double wholeFrom = shifted(from, decimals);
    const double wholeStep = shifted(step, decimals);
    if (std::abs(wholeFrom) + std::abs(shifted(to, decimals)) + std::abs(wholeStep) >=
        largestExactInteger)
      return;
    from_ = wholeFrom;
    step_ = wholeStep;
    decimals_ = decimals;
  }

  double operator[](std::size_t index) const {
    const double whole = from_ + (static_cast<double>(index) * step_);
    // Larger powers of ten aren't exact as doubles.
    constexpr int largestExactPower = 22;
    return decimals_ <= largestExactPower ? whole / std::pow(10.0, decimals_)
                                          : shifted(whole, -decimals_);
  }

 private:
  static double shifted(double x, int shift) {
    return parseDecimal(formatNumber(x), shift).value_or(x);
  }

  static int decimalsOf(double x) {
    int decimals = 0;
    while (!isWhole(shifted(x, decimals))) ++decimals;
    return decimals;
  }

  double from_;
  double step_;
  int decimals_ = 0;
};

// The points from `from` on that lie before `to`. One that misses `to` only by rounding is `to`.
vm::Numbers pointsBefore(double from, double to, double step) {
  const double steps = (to - from) / step;
  const double slack = 1e-9 + (4e-16 * std::max(std::abs(from), std::abs(to)) / std::abs(step));
  const double count = steps > 0 ? std::max(1.0, std::ceil(steps - std::min(slack, 0.25))) : 0;
  vm::Heap::checkItems(count);
  const DecimalSteps points(from, step, to);
  vm::Numbers result(static_cast<std::size_t>(count));
  for (std::size_t index = 0; index < result.size(); ++index) result[index] = points[index];
  return result;
}

// To 15 digits of the larger end, which removes what rounding added.
vm::Numbers evenlySpaced(const vm::Call& call, double from, double to, std::size_t count) {
  requireFinite(call, 2);
  if (count < 2) call.refuseArgument(2, "at least 2");
  vm::Heap::checkItems(static_cast<double>(count));
  const double size = std::max({std::abs(from), std::abs(to), 1e-300});
  const int decimals = 14 - static_cast<int>(std::floor(std::log10(size)));
  vm::Numbers points(count);
  for (std::size_t index = 0; index < count; ++index) {
    const double exact =
        std::lerp(from, to, static_cast<double>(index) / static_cast<double>(count - 1));
    points[index] =
        parseDecimal(fmt::format("{:.{}f}", exact, std::max(decimals, 0))).value_or(exact) + 0.0;
  }
  points.front() = from;
  points.back() = to;
  return points;
}

}  // namespace

void addSweeps(vm::Builtins& builtins) {
  builtins.beginPlainTopic("Sweeps");
  builtins.add(
      "SWEEP(from, to, step)",
      "The points from one end to the other, both included, as the decimals a person means. The "
      "step's sign doesn't matter. If it doesn't divide the range, the last step is shorter.",
      [](vm::Call& call, double from, double to, double step) {
        requireFinite(call, 3);
        if (step == 0) call.refuseArgument(2, "a number other than 0");
        vm::Numbers points = pointsBefore(from, to, std::copysign(step, to - from));
        points.push_back(to);
        return points;
      });
  builtins.add(
      "RANGE(from [, to [, step]])",
      "The points up to, but without, the end; the step is 1 unless given. `RANGE(n)` is "
      "0 to n - 1.",
      [](vm::Call& call, double first, std::optional<double> to, std::optional<double> step) {
        requireFinite(call, call.arguments().size());
        if (step == 0.0) call.refuseArgument(2, "a number other than 0");
        return pointsBefore(to ? first : 0, to.value_or(first), step.value_or(1));
      });
  builtins.add("LINSPACE(from, to, n)", "n evenly spaced points, both ends included.",
               [](vm::Call& call, double from, double to, std::size_t count) {
                 return evenlySpaced(call, from, to, count);
               });
  builtins.add(
      "LOGSPACE(from, to, n)",
      "n points in a constant ratio, both ends included. The ends are values, not exponents.",
      [](vm::Call& call, double from, double to, std::size_t count) {
        if (!(from < 0 || from > 0)) call.refuseArgument(0, "a number other than 0");
        if (!(to * std::copysign(1, from) > 0)) call.refuseArgument(1, "a number of the same sign");
        vm::Numbers points =
            evenlySpaced(call, std::log10(std::abs(from)), std::log10(std::abs(to)), count);
        for (double& point : points) {
          const double exact = std::copysign(std::pow(10.0, point), from);
          point = parseDecimal(fmt::format("{:.11e}", exact)).value_or(exact);
        }
        points.front() = from;
        points.back() = to;
        return points;
      });
}

}  // namespace tactus::stdlib
