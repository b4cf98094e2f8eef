// The db4 wavelet transform, with PyWavelets' "symmetric" ends and order of bands: the
// approximation, then the details from the coarsest level to level 1.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "ecgcore/signal.hpp"

namespace ecgcore {

inline constexpr int kMaxWaveletLevel = 40;

/// The lengths of the level + 1 bands of a signal of `size` samples.
std::vector<std::int64_t> wavelet_band_sizes(std::int64_t size, int level);

/// Decomposes to level bands.size() - 1. A null band is not stored.
void wavedec(SignalView x, std::span<double* const> bands);

/// The length of the signal that `bands` describe, which is even unless there is only one band.
/// Throws InputError if their lengths do not fit together.
std::int64_t waverec_size(std::span<const SignalView> bands);

/// The first out.size() samples of that signal. A band whose data is null counts as zeros.
void waverec(std::span<const SignalView> bands, std::span<double> out);

/// The level, at least 1, whose pseudo-frequency is nearest to `freq` Hz on a log scale. At 360 Hz,
/// 16 Hz is level 4, 8 Hz level 5 and 0.5 Hz level 9.
int wavelet_level(double fs, double freq);

/// Rebuilds x into `out` (x.size values) from the details of levels `finest` to `coarsest` alone.
/// The denoising of Aziz 2021 keeps wavelet_level(fs, 16) to wavelet_level(fs, 0.5).
void keep_wavelet_details(SignalView x, int finest, int coarsest, double* out);

}  // namespace ecgcore
