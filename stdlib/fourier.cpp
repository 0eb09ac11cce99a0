#include "stdlib/fourier.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <numbers>

namespace tactus::stdlib {
namespace {

// exp(-2πi k/n), exact at the quarter turns.
std::complex<double> root(std::size_t k, std::size_t n) {
  static constexpr std::array<std::complex<double>, 4> quarters = {
      {{1, 0}, {0, -1}, {-1, 0}, {0, 1}}};
  const double angle =
      -std::numbers::pi / 2 * static_cast<double>((4 * k) % n) / static_cast<double>(n);
  return std::polar(1.0, angle) * quarters[(4 * k / n) % 4];
}

void transformPowerOfTwo(Signal& signal) {
  const std::size_t n = signal.size();
  for (std::size_t index = 1, reversed = 0; index < n; ++index) {
    std::size_t bit = n / 2;
    for (; (reversed & bit) != 0; bit /= 2) reversed ^= bit;
    reversed |= bit;
    if (index < reversed) std::swap(signal[index], signal[reversed]);
  }
  Signal roots(n / 2);
  for (std::size_t k = 0; k < roots.size(); ++k) roots[k] = root(k, n);
  for (std::size_t half = 1; half < n; half *= 2) {
    for (std::size_t start = 0; start < n; start += 2 * half) {
      for (std::size_t k = 0; k < half; ++k) {
        const std::complex<double> odd = signal[start + half + k] * roots[k * (n / 2 / half)];
        signal[start + half + k] = signal[start + k] - odd;
        signal[start + k] += odd;
      }
    }
  }
}

// Bluestein's method: with jk = (j² + k² - (k - j)²) / 2 the transform becomes a convolution, which
// can be padded to a power of two.
Signal transformAnyLength(Signal signal) {
  const std::size_t n = signal.size();
  const std::size_t padded = std::bit_ceil((2 * n) - 1);
  Signal chirp(n);
  Signal kernel(padded);
  for (std::size_t k = 0; k < n; ++k) {
    chirp[k] = root((k * k) % (2 * n), 2 * n);
    signal[k] *= chirp[k];
    kernel[k] = kernel[(padded - k) % padded] = std::conj(chirp[k]);
  }
  signal.resize(padded);
  transformPowerOfTwo(signal);
  transformPowerOfTwo(kernel);
  // Conjugating before and after a forward transform gives the inverse one.
  for (std::size_t k = 0; k < padded; ++k) signal[k] = std::conj(signal[k] * kernel[k]);
  transformPowerOfTwo(signal);
  signal.resize(n);
  for (std::size_t k = 0; k < n; ++k)
    signal[k] = std::conj(signal[k]) * chirp[k] / static_cast<double>(padded);
  return signal;
}

}  // namespace

Signal fourierTransform(Signal signal) {
  if (signal.size() > 1 && !std::has_single_bit(signal.size()))
    return transformAnyLength(std::move(signal));
  transformPowerOfTwo(signal);
  return signal;
}

}  // namespace tactus::stdlib
