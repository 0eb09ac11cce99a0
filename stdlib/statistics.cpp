#include <algorithm>
#include <cmath>

#include "base/text/strings.hpp"
#include "stdlib/summation.hpp"
#include "stdlib/topics.hpp"

namespace tactus::stdlib {
namespace {

void requireCount(const vm::Call& call, const vm::Numbers& values, std::size_t fewest) {
  if (values.size() < fewest) call.refuseArgument(0, "at least " + counted(fewest, "number"));
}

double sumOfSquaresAbout(const vm::Numbers& values, double centre) {
  Sum squares;
  for (const double x : values) squares.add((x - centre) * (x - centre));
  return squares.total();
}

double variance(const vm::Call& call, const vm::Numbers& values) {
  requireCount(call, values, 2);
  return sumOfSquaresAbout(values, meanOf(values)) / static_cast<double>(values.size() - 1);
}

auto firstNan(const vm::Numbers& values) {
  return std::find_if(values.begin(), values.end(), [](double x) { return std::isnan(x); });
}

double percentile(const vm::Call& call, vm::Numbers values, double percent) {
  requireCount(call, values, 1);
  if (firstNan(values) != values.end()) return NAN;
  const double rank = percent * static_cast<double>(values.size() - 1) / 100;
  const auto below = values.begin() + static_cast<std::ptrdiff_t>(rank);
  std::nth_element(values.begin(), below, values.end());
  if (isWhole(rank)) return *below;
  return std::lerp(*below, *std::min_element(below + 1, values.end()), rank - std::floor(rank));
}

template <typename Better>
std::ptrdiff_t indexOfBest(const vm::Call& call, const vm::Numbers& values, Better better) {
  requireCount(call, values, 1);
  const auto nan = firstNan(values);
  return (nan != values.end() ? nan : std::min_element(values.begin(), values.end(), better)) -
         values.begin();
}

}  // namespace

void addStatistics(vm::Builtins& builtins) {
  builtins.beginPlainTopic("Statistics");
  builtins.add(
      "SUM(list)",
      "The sum, with compensation for rounding. Like all of these, NaN if any item is NaN.",
      [](const vm::Numbers& values) { return sumOf(values); });
  builtins.add("MEAN(list)", "The arithmetic mean.", [](vm::Call& call, const vm::Numbers& values) {
    requireCount(call, values, 1);
    return meanOf(values);
  });
  builtins.add(
      "MEDIAN(list)", "The middle value, or the mean of the middle two.",
      [](vm::Call& call, vm::Numbers values) { return percentile(call, std::move(values), 50); });
  builtins.add("PERCENTILE(list, percent)", "Interpolates linearly between the two nearest ranks.",
               [](vm::Call& call, vm::Numbers values, double percent) {
                 if (!(percent >= 0 && percent <= 100))
                   call.refuseArgument(1, "a number from 0 to 100");
                 return percentile(call, std::move(values), percent);
               });
  builtins.add("VARIANCE(list)", "The sample variance, which divides by n - 1.",
               [](vm::Call& call, const vm::Numbers& values) { return variance(call, values); });
  builtins.add(
      "STDDEV(list)", "The square root of `VARIANCE`.",
      [](vm::Call& call, const vm::Numbers& values) { return std::sqrt(variance(call, values)); });
  builtins.add("SEM(list)", "The standard error of the mean.",
               [](vm::Call& call, const vm::Numbers& values) {
                 return std::sqrt(variance(call, values) / static_cast<double>(values.size()));
               });
  builtins.add(
      "RMS(list)", "The root of the mean square, about zero.",
      [](vm::Call& call, const vm::Numbers& values) {
        requireCount(call, values, 1);
        return std::sqrt(sumOfSquaresAbout(values, 0) / static_cast<double>(values.size()));
      });
  builtins.add("ARGMIN(list)", "The index of the smallest item, or of the first NaN.",
               [](vm::Call& call, const vm::Numbers& values) {
                 return indexOfBest(call, values, std::less());
               });
  builtins.add("ARGMAX(list)", "The index of the largest item, or of the first NaN.",
               [](vm::Call& call, const vm::Numbers& values) {
                 return indexOfBest(call, values, std::greater());
               });
  builtins.add("DIFF(list)", "The differences between neighbours.", [](const vm::Numbers& values) {
    vm::Numbers differences;
    for (std::size_t index = 1; index < values.size(); ++index)
      differences.push_back(values[index] - values[index - 1]);
    return differences;
  });
  builtins.add("CUMSUM(list)", "The running sums.", [](vm::Numbers values) {
    Sum sum;
    for (double& value : values) {
      sum.add(value);
      value = sum.total();
    }
    return values;
  });
}

}  // namespace tactus::stdlib
