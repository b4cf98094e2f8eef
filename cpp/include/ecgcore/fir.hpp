// Filters with a finite impulse response.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "ecgcore/signal.hpp"

namespace ecgcore {

/// Hamming-windowed taps that pass `low` to `high` Hz, as SciPy's firwin gives. A `low` of 0 makes
/// a low-pass, and a `high` of fs / 2 a high-pass, whose `count` must be odd.
std::vector<double> design_fir(double fs, double low, double high, std::int64_t count);

/// The centred convolution, with zeros beyond the ends, into `out` (x.size values, apart from x).
void filter_fir(SignalView x, std::span<const double> taps, double* out);

}  // namespace ecgcore
