// The discrete Fourier transform.
#pragma once

#include <complex>
#include <vector>

namespace tactus::stdlib {

using Signal = std::vector<std::complex<double>>;

// X[k] = Σ x[j] exp(-2πi jk/n), for any length n, in O(n log n).
Signal fourierTransform(Signal signal);

}  // namespace tactus::stdlib
