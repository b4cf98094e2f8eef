#pragma once

#include <cmath>
#include <numbers>

namespace ecgcore::dsp {

/// The impulse response, `t` samples from its centre, of the ideal low-pass filter whose edge is
/// `cutoff` times half the sampling rate.
inline double ideal_lowpass(double cutoff, double t) {
  return t == 0 ? cutoff : std::sin(std::numbers::pi * cutoff * t) / (std::numbers::pi * t);
}

}  // namespace ecgcore::dsp
