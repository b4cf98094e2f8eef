// Recursive filters, as cascades of second-order sections.
#pragma once

#include <span>
#include <vector>

#include "ecgcore/signal.hpp"

namespace ecgcore {

/// (b0 + b1/z + b2/z²) / (1 + a1/z + a2/z²)
struct Biquad {
  double b0, b1, b2, a1, a2;
};

/// A notch at `freq` Hz whose -3 dB width is freq / q.
Biquad design_notch(double fs, double freq, double q);

/// A Butterworth band-pass of `order` sections, with -3 dB edges at `low` and `high` Hz.
std::vector<Biquad> design_bandpass(double fs, double low, double high, int order);

/// Filters forwards and then backwards into `out` (x.size values, apart from x), as SciPy's
/// sosfiltfilt does. A signal too short for SciPy's padding gets as much as it can give.
/// Throws InputError if a sample is not finite. The arithmetic is double for either output.
void filter_zero_phase(SignalView x, std::span<const Biquad> sections, double* out);
void filter_zero_phase(SignalView x, std::span<const Biquad> sections, float* out);

}  // namespace ecgcore
