// The discrete fractional Fourier transform: centred on sample size / 2, unitary, and the centred
// DFT at order 1.
#pragma once

#include <complex>
#include <cstdint>
#include <span>

#include "ecgcore/signal.hpp"

namespace ecgcore {

/// Transforms rows of one length into consecutive rows of `out`. `imag` is empty for real input.
void frft(std::span<const SignalView> real, std::span<const SignalView> imag, double order,
          std::complex<double>* out);

/// The squared magnitude of the transform, taken on overlapping windows of `window` samples, into
/// `out` (x.size values). Each window gives only its middle, which its ends cannot reach, so events
/// stay near their place however long x is. Needs |order| <= 0.25 and window >= 128, and is
/// quickest for a power of two from 256 on. The arithmetic is float.
void frft_power(SignalView x, double order, std::int64_t window, float* out);

}  // namespace ecgcore
