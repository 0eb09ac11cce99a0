#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "stdlib/fourier.hpp"
#include "stdlib/summation.hpp"
#include "stdlib/topics.hpp"
#include "vm/builtins/background.hpp"

namespace tactus::stdlib {
namespace {

// A transform needs about 200 bytes for each sample.
constexpr std::size_t longestTransform = std::size_t{1} << 22;

void requireSameLength(const vm::Call& call, std::size_t argument, const vm::Numbers& values,
                       const vm::Numbers& like) {
  if (values.size() != like.size())
    call.refuseArgument(argument, fmt::format("{} numbers", like.size()));
}

vm::Value fitLine(vm::Call& call, const vm::Numbers& x, const vm::Numbers& y,
                  const std::optional<vm::Numbers>& errors) {
  if (std::adjacent_find(x.begin(), x.end(), std::not_equal_to()) == x.end()) {
    call.refuseArgument(0, "at least 2 different numbers");
  }
  requireSameLength(call, 1, y, x);
  if (errors) requireSameLength(call, 2, *errors, x);
  if (errors &&
      std::any_of(errors->begin(), errors->end(), [](double error) { return !(error > 0); })) {
    call.refuseArgument(2, "numbers above 0");
  }
  const auto weighted = [&](auto term) {
    Sum sum;
    for (std::size_t i = 0; i < x.size(); ++i)
      sum.add(errors ? term(i) / ((*errors)[i] * (*errors)[i]) : term(i));
    return sum.total();
  };
  // Working about the means keeps the fit accurate when x is a time since 1970.
  const double weight = weighted([](std::size_t) { return 1.0; });
  const double meanX = weighted([&](std::size_t i) { return x[i]; }) / weight;
  const double meanY = weighted([&](std::size_t i) { return y[i]; }) / weight;
  const double spreadX = weighted([&](std::size_t i) { return (x[i] - meanX) * (x[i] - meanX); });
  const double spreadY = weighted([&](std::size_t i) { return (y[i] - meanY) * (y[i] - meanY); });
  const double slope =
      weighted([&](std::size_t i) { return (x[i] - meanX) * (y[i] - meanY); }) / spreadX;
  const double chi2 =
      weighted([&](std::size_t i) { return std::pow(y[i] - meanY - (slope * (x[i] - meanX)), 2); });
  const auto freedom = static_cast<double>(x.size() - 2);
  const double scatter = freedom > 0 ? chi2 / freedom : NAN;
  const double scale = errors ? 1 : scatter;
  return call.heap().map(
      {{"slope", vm::Value(slope)},
       {"intercept", vm::Value(meanY - (slope * meanX))},
       {"slope_error", vm::Value(std::sqrt(scale / spreadX))},
       {"intercept_error",
        vm::Value(std::sqrt(scale * ((1 / weight) + (meanX * meanX / spreadX))))},
       {"chi2", vm::Value(chi2)},
       {"ndf", vm::Value(freedom)},
       {"r2", vm::Value(1 - (chi2 / spreadY))}});
}

double interpolate(const vm::Call& call, double x, vm::Numbers xs, vm::Numbers ys) {
  if (xs.size() < 2) call.refuseArgument(1, "at least 2 numbers");
  requireSameLength(call, 2, ys, xs);
  if (xs.front() > xs.back()) {
    std::reverse(xs.begin(), xs.end());
    std::reverse(ys.begin(), ys.end());
  }
  if (std::adjacent_find(xs.begin(), xs.end(), [](double a, double b) { return !(a < b); }) !=
      xs.end()) {
    call.refuseArgument(1, "numbers that only rise or only fall");
  }
  if (std::isnan(x)) return x;
  if (x < xs.front() || x > xs.back()) {
    call.refuseArgument(
        0, fmt::format("a number from {} to {}", formatNumber(xs.front()), formatNumber(xs.back())),
        "the table isn't extrapolated; use CLAMP if its end values apply beyond it");
  }
  const auto above = std::upper_bound(xs.begin(), xs.end() - 1, x) - xs.begin();
  return std::lerp(ys[above - 1], ys[above], (x - xs[above - 1]) / (xs[above] - xs[above - 1]));
}

template <typename Finish>
vm::Later transform(const vm::Call& call, vm::Numbers real, vm::Numbers imaginary, Finish finish) {
  if (real.empty() || real.size() > longestTransform) {
    call.refuseArgument(0, fmt::format("from 1 to {} numbers", longestTransform));
  }
  imaginary.resize(real.size());
  return vm::inBackground(
      call,
      [real = std::move(real), imaginary = std::move(imaginary)] {
        Signal signal(real.size());
        for (std::size_t k = 0; k < signal.size(); ++k) signal[k] = {real[k], imaginary[k]};
        return fourierTransform(std::move(signal));
      },
      finish);
}

template <typename Part>
vm::Value listOf(vm::Heap& heap, std::size_t size, Part part) {
  std::vector<vm::Value> items(size);
  for (std::size_t k = 0; k < size; ++k) items[k] = vm::Value(part(k) + 0.0);
  return heap.list(items);
}

vm::Value spectrum(vm::Heap& heap, const Signal& bins, double rate) {
  const auto n = static_cast<double>(bins.size());
  const std::size_t size = (bins.size() / 2) + 1;
  // The other bins share their sine wave with a negative frequency.
  const auto share = [&](std::size_t k) { return k == 0 || 2 * k == bins.size() ? 1 : 2; };
  return heap.map(
      {{"frequency",
        listOf(heap, size, [&](std::size_t k) { return static_cast<double>(k) * rate / n; })},
       {"amplitude",
        listOf(heap, size, [&](std::size_t k) { return std::abs(bins[k]) * share(k) / n; })},
       {"phase", listOf(heap, size, [&](std::size_t k) { return std::arg(bins[k]); })}});
}

double allanDeviation(const vm::Call& call, const vm::Numbers& values, std::size_t span) {
  if (span == 0) call.refuseArgument(1, "at least 1");
  if (values.size() / 2 < span)
    call.refuseArgument(0, fmt::format("at least {} numbers", 2 * span));
  // The mean doesn't change the result, but it would swamp the running sum.
  const double mean = meanOf(values);
  vm::Numbers phase = {0};
  Sum running;
  for (const double value : values) {
    running.add(value - mean);
    phase.push_back(running.total());
  }
  const std::size_t terms = phase.size() - (2 * span);
  Sum squares;
  for (std::size_t i = 0; i < terms; ++i)
    squares.add(std::pow(phase[i + (2 * span)] - (2 * phase[i + span]) + phase[i], 2));
  return std::sqrt(squares.total() / static_cast<double>(2 * terms)) / static_cast<double>(span);
}

}  // namespace

void addAnalysis(vm::Builtins& builtins) {
  builtins.beginPlainTopic("Fits and spectra");
  builtins.add(
      "FIT_LINE(x, y [, errors])",
      "The least-squares line, as a map of `slope`, `intercept`, `slope_error`, "
      "`intercept_error`, `chi2`, `ndf` "
      "and `r2`. Without the errors of y, those of the result come from the scatter.",
      [](vm::Call& call, const vm::Numbers& x, const vm::Numbers& y,
         const std::optional<vm::Numbers>& errors) { return fitLine(call, x, y, errors); });
  builtins.add(
      "INTERPOLATE(x, xs, ys)",
      "Looks x up in a table, linearly between its points. Outside the table it is an error.",
      [](vm::Call& call, double x, vm::Numbers xs, vm::Numbers ys) {
        return interpolate(call, x, std::move(xs), std::move(ys));
      });
  builtins.add(
      "FFT(re [, im])",
      "The discrete Fourier transform of any length, unscaled as in NumPy, as a map of `re` and "
      "`im`.",
      [](vm::Call& call, vm::Numbers real, std::optional<vm::Numbers> imaginary) {
        if (imaginary) requireSameLength(call, 1, *imaginary, real);
        return transform(
            call, std::move(real), std::move(imaginary).value_or(vm::Numbers()),
            [](vm::Heap& heap, const Signal& bins) {
              return heap.map(
                  {{"re", listOf(heap, bins.size(), [&](std::size_t k) { return bins[k].real(); })},
                   {"im",
                    listOf(heap, bins.size(), [&](std::size_t k) { return bins[k].imag(); })}});
            });
      });
  builtins.add("SPECTRUM(samples, rate)",
               "The one-sided spectrum without a window, as a map of `frequency`, `amplitude` "
               "(peak) and `phase` (of a cosine).",
               [](vm::Call& call, vm::Numbers samples, double rate) {
                 if (!(rate > 0)) call.refuseArgument(1, "a number above 0");
                 return transform(call, std::move(samples), {},
                                  [rate](vm::Heap& heap, const Signal& bins) {
                                    return spectrum(heap, bins, rate);
                                  });
               });
  builtins.add("ALLAN(values [, m])",
               "The overlapping Allan deviation of evenly spaced readings (frequency data), "
               "averaged over m of them, by default 1.",
               [](vm::Call& call, const vm::Numbers& values, std::optional<std::size_t> span) {
                 return allanDeviation(call, values, span.value_or(1));
               });
}

}  // namespace tactus::stdlib
