#pragma once

#include <cstdint>

namespace ecgcore::simd {

/// One level of the db4 transform, away from the ends.
struct WaveletKernels {
  /// Makes `count` coefficients of each kind from 2 · count + 6 samples.
  void (*split)(const double* in, std::int64_t count, double* approximation, double* detail);

  /// Makes 2 · pairs samples from pairs + 3 coefficients of each kind.
  void (*merge)(const double* approximation, const double* detail, std::int64_t pairs, double* out);

  static const WaveletKernels baseline, avx2, avx512;
};

}  // namespace ecgcore::simd
