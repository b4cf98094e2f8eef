// Empirical mode decomposition.
#pragma once

#include <vector>

#include "ecgcore/signal.hpp"

namespace ecgcore {

/// Rows of x.size values that sum to x: at most `max_imfs` intrinsic mode functions, fastest first,
/// and then the residue. A mode is sifted until the mean of its envelopes holds less than
/// `tolerance` of its energy. Throws InputError if a sample is not finite.
std::vector<double> emd(SignalView x, int max_imfs, double tolerance);

/// The denoiser of Dehghany 2020, into `out` (x.size values): wavelet thresholding of the fastest
/// modes, and removal of the running median of the slowest.
void emd_denoise(SignalView x, double fs, double* out);

}  // namespace ecgcore
