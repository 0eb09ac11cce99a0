// Sums that don't lose small terms beside large ones.
#pragma once

#include <cmath>
#include <span>

namespace tactus::stdlib {

// Neumaier's compensated summation.
class Sum {
 public:
  void add(double term) {
    const double next = sum_ + term;
    lost_ += std::abs(sum_) >= std::abs(term) ? (sum_ - next) + term : (term - next) + sum_;
    sum_ = next;
  }
  [[nodiscard]] double total() const { return std::isfinite(sum_) ? sum_ + lost_ : sum_; }

 private:
  double sum_ = 0;
  double lost_ = 0;
};

inline double sumOf(std::span<const double> terms) {
  Sum sum;
  for (const double term : terms) sum.add(term);
  return sum.total();
}

inline double meanOf(std::span<const double> terms) {
  return sumOf(terms) / static_cast<double>(terms.size());
}

}  // namespace tactus::stdlib
