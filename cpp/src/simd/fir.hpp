#pragma once

#include <cstdint>

namespace ecgcore::simd {

/// A polyphase filter's phases are padded with zeros to a multiple of this.
inline constexpr int kPhasePadding = 8;

struct Polyphase {
  const double* taps;  // up × width
  std::int64_t width;
  std::int64_t up;
  std::int64_t down;
};

struct FirKernels {
  /// out[i] = Σ taps[k] · in[i + k], for i below `count`.
  void (*correlate)(const double* in, std::int64_t count, const double* taps,
                    std::int64_t tap_count, double* out);

  /// out[i] = Σ taps[t % up][k] · in[t / up + k], where t = phase + i · down and phase < up.
  void (*resample)(const Polyphase& filter, std::int64_t phase, const double* in,
                   std::int64_t count, double* out);

  static const FirKernels baseline, avx2, avx512;
};

}  // namespace ecgcore::simd
